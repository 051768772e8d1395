// Reading the XML of replies, and escaping text for the XML of requests.

/** @param {Response} reply */
export async function readXml(reply) {
  return new DOMParser().parseFromString(await reply.text(), 'application/xml').documentElement;
}

/**
 * @param {Element} element
 * @param {string} name
 */
export const textOf = (element, name) => element.getElementsByTagName(name)[0]?.textContent ?? '';

/**
 * A key from a listing made with `encoding-type=url`.
 * @param {Element} element
 * @param {string} name
 */
export const keyOf = (element, name) => decodeURIComponent(textOf(element, name));

/**
 * The descendants with one of these names, in document order.
 * @param {Element} element
 * @param {string[]} names
 */
export const elements = (element, ...names) => [...element.querySelectorAll(names.join())];

/** @param {string} text */
export const escapeXml = (text) => text.replace(/[<>&]/g, (character) => `&#${character.charCodeAt(0)};`);
