'use strict'
// Each goal, against its peer.

const contestants = require('./contestants.js')
const jobs = require('./jobs.js')
const { compare } = require('./measure.js')
const { decrypting, encrypting, kripke, thereAndBack } = require('./races.js')
const { duration, table, times } = require('./report.js')
const { SMALL_OBJECT, record, records, text } = require('./samples.js')

const RACES = { encrypt: encrypting, decrypt: decrypting, 'there and back': thereAndBack }
const OTHERS = [
  'boringnode SIV',
  'quick-crypto',
  'json-crypto',
  'json-enc-dec',
  'temporary-stamp',
  'timebasedcipher',
  'hmac-symmetric',
  'qcp',
]

/** The format, what goes through it, and the goal for each direction. */
const ROWS = [
  ['Laravel', '81-byte cookie', text(81), { encrypt: 15, decrypt: 18 }],
  ['Laravel', 'record', record(), { encrypt: 9, decrypt: 18 }],
  ['Laravel', '1 MiB', text(2 ** 20), { encrypt: 3, decrypt: 3 }],
  ['LaCrypta', '17 bytes', text(17), { encrypt: 12, decrypt: 12 }],
  ['EncryptoService', '1 record', record(), { encrypt: 10, decrypt: 10 }],
  ['EncryptoService', '1,000 records', records(1000), { encrypt: 20, decrypt: 20 }],
  ['boringnode GCM', 'small object', SMALL_OBJECT, { 'there and back': 6 }],
  ['boringnode ChaCha20', 'small object', SMALL_OBJECT, { 'there and back': 8 }],
  ['boringnode CBC', 'small object', SMALL_OBJECT, { 'there and back': 15 }],
  ['FieldCipher (cloak)', '17 bytes', text(17), { encrypt: 13 }],
  ['FieldCipher (sodium)', '17 bytes', text(17), { encrypt: 2 }],
  ...OTHERS.map((format) => [format, '17 bytes', text(17), { encrypt: 5, decrypt: 5 }]),
]

async function* goalRaces() {
  yield* jobs
  for (const [format, what, value, directions] of ROWS) {
    const pair = await contestants[format]()
    for (const [direction, goal] of Object.entries(directions)) {
      const name = `${format}, ${what}, ${direction}`
      yield { name, peerName: pair.peerName ?? 'baseline', goal, race: () => RACES[direction](pair, value) }
    }
  }
  yield {
    name: 'kripke, 17 bytes, encrypt',
    peerName: 'crypto.pbkdf2',
    goal: 2.2,
    race: () => kripke(text(17)),
  }
}

async function goals(filter = '') {
  const print = table('Against the peers', 'Work', 'Peer', 'Peer takes', 'We take', 'Ratio', 'Goal')
  for await (const { name, peerName, goal, race } of goalRaces()) {
    if (!new RegExp(filter).test(name)) continue
    const { ours, peer, ratio } = await compare(race())
    print(
      name,
      peerName,
      duration(peer),
      duration(ours),
      times(ratio),
      `${goal}×${ratio < goal ? ', missed' : ''}`,
    )
  }
}

module.exports = { goalRaces, goals }
