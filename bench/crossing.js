'use strict'
// What the addon's `unsafe` code gains over napi-rs's safe types.

const assert = require('node:assert/strict')
const { Sealer } = require('../dist/addon/keys.js')
const { native } = require('../dist/addon/native.js')
const { buildExample, loadSafeAddon } = require('./cargo.js')
const { compare } = require('./measure.js')
const { probe } = require('./probes.js')
const { duration, mebibytes, table, times } = require('./report.js')
const { text } = require('./samples.js')

async function crossing() {
  buildExample('safe_addon')
  const safe = loadSafeAddon()
  // XOR with zero is the nearest that the addon comes to doing nothing.
  const [ours, keys] = [new Sealer((owner) => native.xor(owner, '\0')), safe.keys()]
  const print = table('Crossing into Rust', 'Work', 'Safe types', 'Ours', 'Gain')
  const value = text(81)
  for (const [name, data] of [
    ['An 81-byte string in, a string out', value],
    ['81 bytes in, a string out', Buffer.from(value)],
  ]) {
    const result = await compare({
      ours: () => ours.seal(data),
      peer: () => safe.echo(keys, data),
      check: (...results) => assert.deepEqual(results, [value, value]),
    })
    print(name, duration(result.peer), duration(result.ours), times(result.ratio))
  }
  const [theirs, mine] = ['External', 'Encryptor'].map((what) => probe('churn', what, 1e6).at(-1))
  print('Peak memory, a million keys dropped', mebibytes(theirs), mebibytes(mine), times(theirs / mine))
}

module.exports = { crossing }
