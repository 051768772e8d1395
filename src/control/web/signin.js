// The sign-in form.

import { signIn } from './api.js';
import { h } from './dom.js';
import { brand } from './sidebar.js';
import { field, form, submit } from './widgets.js';

/** @param {() => unknown} onSignedIn */
export function signInView(onSignedIn) {
  const fields = form(({ id, secret }) => signIn({ id, secret }).then(onSignedIn),
    h('h1', {}, 'Sign in'),
    h('p', {}, 'Use the server’s root key pair. The default one is filled in.'),
    field('Access key', h('input', { name: 'id', value: 'localoss', required: true })),
    field('Secret key', h('input', { name: 'secret', type: 'password', value: 'localoss-secret', required: true })),
    submit('Sign in'));
  return h('main', { class: 'signin' }, brand(), h('div', { class: 'card padded' }, fields));
}
