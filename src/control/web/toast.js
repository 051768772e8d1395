// Messages in the corner of the window.

import { h } from './dom.js';
import { icon } from './icons.js';

/** @param {HTMLElement} element */
export const pin = (element) => document.getElementById('toasts')?.append(element);

/**
 * @param {string} text
 * @param {'good' | 'bad'} [tone]
 */
export function toast(text, tone = 'good') {
  const good = tone === 'good';
  const message = [icon(good ? 'check' : 'alert'), h('span', {}, text)];
  const element = h('div', { class: `toast ${tone}`, role: good ? 'status' : 'alert' }, message);
  pin(element);
  setTimeout(() => element.remove(), good ? 3000 : 10_000);
}
