// The address of a view: `#/PAGE/NAME?PARAMETERS`.

/** @typedef {{page: string, name: string, parameters: URLSearchParams}} Route */
/** @typedef {(route: Route, signal: AbortSignal) => Promise<Node[]>} View */

/** @returns {Route} */
export function currentRoute() {
  const [, page = '', name = '', query = ''] = /^#\/([^/?]*)\/?([^?]*)\??(.*)$/.exec(location.hash) ?? [];
  return { page: page || 'storage', name, parameters: new URLSearchParams(query) };
}

/**
 * Empty parameters are left out.
 * @param {string} path
 * @param {Record<string, string>} [parameters]
 */
export function address(path, parameters = {}) {
  const query = String(new URLSearchParams(Object.entries(parameters).filter(([, value]) => value)));
  return `#/${path}${query && `?${query}`}`;
}

/**
 * Records a change within a view, so that reloading comes back to it.
 * @param {string} hash
 */
export const remember = (hash) => history.replaceState(null, '', hash);

/** Builds the current view anew. */
export const reload = () => dispatchEvent(new HashChangeEvent('hashchange'));
