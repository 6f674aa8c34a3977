'use strict'
// What a library sees of the process around it, and what it shows there.

const assert = require('node:assert/strict')
const { runNode } = require('./node.js')

/** Sets variables, or unsets those given as `undefined`, until the test `t` ends. */
function setEnvironment(t, variables) {
  const { env } = process
  const entries = Object.entries({ ...env, ...variables }).filter(([, value]) => value !== undefined)
  process.env = Object.fromEntries(entries)
  t.after(() => (process.env = env))
}

/** Stops `Date.now` until the test `t` ends. Assign to the result's `now` to move it. */
function stopClock(t, now = Date.UTC(2030, 0, 1)) {
  const clock = { now }
  t.mock.method(Date, 'now', () => clock.now)
  return clock
}

/** The codes of the warnings that the function `script` causes in a new process. It must print nothing else. */
function warningsOf(script) {
  const source = `process.on('warning', ({ code }) => console.log(code)); (${script})()`
  const run = runNode(['--no-warnings', '-e', source], { env: { EASY_CRYPTO_KEY: undefined } })
  assert.deepEqual([run.status, run.stderr], [0, ''])
  return run.stdout.split('\n').slice(0, -1)
}

/** Whether `promise` is still pending when only a turn of the event loop could settle it. */
async function needsEventLoop(promise) {
  let settled = false
  const watched = promise.finally(() => (settled = true))
  for (let i = 0; i < 10; i++) await new Promise((resolve) => process.nextTick(resolve))
  const wasPending = !settled
  await watched
  return wasPending
}

module.exports = { needsEventLoop, setEnvironment, stopClock, warningsOf }
