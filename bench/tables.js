'use strict'
// `migrate --table` against the same reads and updates with no encryption, and as the rows grow.

const assert = require('node:assert/strict')
const { execFile } = require('node:child_process')
const path = require('node:path')
const { pathToFileURL } = require('node:url')
const { promisify } = require('node:util')
const { FieldCipher } = require('polycipher')
const { install } = require('../__test__/databases/install.js')
const { ENGINES, startDatabase } = require('../__test__/databases/command/engines.js')
const { medians } = require('./measure.js')
const { duration, mebibytes, table, times } = require('./report.js')

const [FEW, MANY] = [30_000, 300_000]
const ROUNDS = 3
const PEAK = JSON.stringify(pathToFileURL(path.join(__dirname, 'peak.js')))
const WITH_PEAK = [
  '--import',
  `data:text/javascript,import{peakBytes as p}from${PEAK};process.on("exit",()=>console.log(p()))`,
]
const MIGRATE = [
  path.join(__dirname, '..', 'bin', 'polycipher.js'),
  ...'migrate --table users --fields email,ssn --index email=email_index --from plain'.split(' '),
]
const COPY = [path.join(__dirname, 'table-copy.js')]
const keys = { POLYCIPHER_KEYS: FieldCipher.generateKey(), POLYCIPHER_INDEX_KEY: FieldCipher.generateKey() }
const cipher = new FieldCipher({ keys: [keys.POLYCIPHER_KEYS], fields: '*' })

/** Times a process of its own on a fresh table. `open` gives the address in what that wrote. */
async function measure(database, count, args, open) {
  const rows = Array.from({ length: count }, (_, id) => [id, `user${id}@example.org`, `${1e8 + id}`, null])
  await database.create('users', 'id bigint PRIMARY KEY, email text, ssn text, email_index varchar(22)', rows)
  const cwd = path.join(__dirname, '..', '__test__', 'databases')
  const env = { ...keys, DATABASE_URL: database.url }
  const start = process.hrtime.bigint()
  const { stdout } = await promisify(execFile)(process.execPath, [...WITH_PEAK, ...args], { cwd, env })
  const time = Number(process.hrtime.bigint() - start)
  assert.deepEqual(await database.query('SELECT count(email_index) FROM users'), [[`${count}`]])
  const [[last]] = await database.query(`SELECT email FROM users WHERE id = ${count - 1}`)
  assert.equal(open(last), rows.at(-1)[1])
  return { time, peak: Number(stdout) }
}

async function race(database, count) {
  const rounds = []
  for (let round = 0; round < ROUNDS; round++) {
    const plain = await measure(database, count, COPY, (text) => text.replace(/=+$/, ''))
    const ours = await measure(database, count, MIGRATE, (token) => cipher.decryptValue('users.email', token))
    rounds.push({ ...ours, plain: plain.time, ratio: ours.time / plain.time })
  }
  return medians(rounds)
}

async function tables(filter = '') {
  install()
  const title = '`polycipher migrate --table --from plain`, two columns and an index'
  const print = table(
    title,
    'Database',
    'Rows',
    'No encryption',
    'We take',
    'Ratio (goal: at most 2)',
    'Peak memory',
  )
  for (const engine of ENGINES.filter((name) => name.includes(filter))) {
    const database = await startDatabase(engine)
    try {
      const results = []
      for (const count of [FEW, MANY]) {
        const { plain, time, ratio, peak } = results[results.push(await race(database, count)) - 1]
        print(
          engine,
          count.toLocaleString('en'),
          duration(plain),
          duration(time),
          times(ratio),
          mebibytes(peak),
        )
      }
      const growth = (figure) => times(results[1][figure] / results[0][figure])
      print(engine, times(MANY / FEW), growth('plain'), growth('time'), '', growth('peak'))
    } finally {
      await database.stop()
    }
  }
}

module.exports = { tables }
