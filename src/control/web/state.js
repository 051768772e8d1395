// The server's state as a whole: its clock, snapshots, and the reset.

import { control, poll } from './api.js';
import { ask } from './dialog.js';
import { fill, h } from './dom.js';
import { dateTime, DAY_SECONDS, duration } from './format.js';
import { icon } from './icons.js';
import { reload } from './route.js';
import { toast } from './toast.js';
import { badge, button, card, form, pageHeader, select, submit, table } from './widgets.js';

/** @typedef {{name: string, created: string}} Snapshot */

const JUMPS = [60, 3600, DAY_SECONDS, 30 * DAY_SECONDS];
/** @type {[number, string][]} */
const UNITS = [[DAY_SECONDS, 'days'], [3600, 'hours'], [60, 'minutes'], [1, 'seconds']];
const SNAPSHOT_NAME = {
  // A URL cannot name `.` or `..`.
  pattern: '(?!\\.\\.?$)[A-Za-z0-9._\\-]{1,64}',
  title: 'Up to 64 letters, digits, dots, underscores and hyphens',
};

/** @param {string} label */
const labelled = (label) => ({ required: true, 'aria-label': label, placeholder: label });

/** @type {import('./route.js').View} */
export async function stateView(_route, signal) {
  const [clock, { snapshots }] = await Promise.all([clockCard(signal), control('snapshots', { signal })]);
  return [
    pageHeader('State', 'Skip ahead in time, keep a state to come back to, or start afresh.'),
    h('div', { class: 'columns' }, clock, snapshotCard(snapshots)),
    resetCard(),
  ];
}

/** @param {AbortSignal} signal */
async function clockCard(signal) {
  const [time, lead] = [h('span', { class: 'clock', role: 'timer' }), h('span')];
  /** @param {{now: string, offset_seconds: number}} clock */
  function show({ now, offset_seconds: offset }) {
    fill(time, dateTime(now));
    fill(lead, offset ? badge(`${duration(offset)} ahead`, 'warn') : badge('Real time', 'good'));
  }
  /** @param {number} seconds */
  const advance = async (seconds) => show(await control('clock', { json: { advance_seconds: seconds } }));
  const read = () => control('clock', { signal }).then(show);
  await read();
  poll(signal, () => read().catch(() => fill(lead, badge('The server does not answer', 'bad'))));

  const units = select({ name: 'unit', 'aria-label': 'Unit' }, UNITS);
  const count = h('input', { name: 'amount', type: 'number', min: 1, ...labelled('Amount') });
  return card('Clock',
    h('p', {}, 'Retention, restores, lifecycle and STS tokens follow it. Only a reset or a snapshot sets it back.'),
    h('div', { class: 'row' }, time, lead),
    h('div', { class: 'row' }, JUMPS.map((seconds) => button(`+ ${duration(seconds)}`, () => advance(seconds)))),
    form(({ amount, unit }) => advance(Number(amount) * Number(unit)),
      h('div', { class: 'line' }, count, units, submit('Advance', ''))));
}

/**
 * Asks, makes a control call, and shows the state that results.
 * @param {{title: string, text: string, action: string, done: string}} words
 * @param {string} method
 * @param {string} path
 */
async function confirmCall({ title, text, action, done }, method, path) {
  const run = () => control(path, { method });
  if (!(await ask({ title, action, danger: true, body: [h('p', {}, text)], run }))) return;
  toast(done);
  reload();
}

/** @param {Snapshot[]} snapshots */
function snapshotCard(snapshots) {
  /** @param {Record<string, string>} values */
  async function take({ name }) {
    const done = `Took the snapshot ${name}`;
    if (snapshots.some((snapshot) => snapshot.name === name)) {
      const text = 'The state that it holds now is lost.';
      return confirmCall({ title: `Replace ${name}?`, text, action: 'Replace', done }, 'PUT', `snapshots/${name}`);
    }
    await control(`snapshots/${name}`, { method: 'PUT' });
    toast(done);
    reload();
  }
  const input = h('input', { name: 'name', ...labelled('Snapshot name'), ...SNAPSHOT_NAME });
  const list = table('Snapshots', [['Name'], ['Taken', 'time'], ['', 'actions']], snapshots.map(snapshotRow));
  return card('Snapshots',
    h('p', {}, 'A snapshot holds every bucket, every share and the clock. It copies no object data.'),
    form(take, h('div', { class: 'line' }, input, submit('Take snapshot'))),
    snapshots.length ? h('div', { class: 'scroll' }, list) : h('p', { class: 'remark' }, 'No snapshots yet.'));
}

/** @param {Snapshot} snapshot */
function snapshotRow({ name, created }) {
  const restore = () => confirmCall({
    title: `Restore ${name}?`,
    text: 'Every bucket and share, and the clock, go back to how they were. Later changes are lost.',
    action: 'Restore',
    done: `Restored ${name}`,
  }, 'POST', `snapshots/${name}/restore`);
  const remove = () => confirmCall({
    title: `Delete the snapshot ${name}?`,
    text: 'The present state does not change.',
    action: 'Delete',
    done: `Deleted the snapshot ${name}`,
  }, 'DELETE', `snapshots/${name}`);
  return h('tr', {},
    h('td', { class: 'wide' },
      h('div', { class: 'name', title: name }, icon('camera'), h('span', { class: 'key' }, name))),
    h('td', { class: 'time' }, dateTime(created)),
    h('td', { class: 'actions' },
      button('Restore', restore, { icon: 'undo', style: 'quiet' }),
      button(`Delete ${name}`, remove, { icon: 'trash', style: 'bare' })));
}

function resetCard() {
  const text = 'Back to the declared buckets and the seed, with no faults, journal or clock offset. Snapshots stay.';
  const words = { title: 'Reset the server?', text, action: 'Reset', done: 'The server was reset' };
  const reset = () => confirmCall(words, 'POST', 'reset');
  return card('Reset', h('div', { class: 'row spread' },
    h('p', {}, text),
    button('Reset the server', reset, { icon: 'refresh', style: 'danger' })));
}
