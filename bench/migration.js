'use strict'
// The command's time and memory as the rows grow.

const assert = require('node:assert/strict')
const { spawnSync } = require('node:child_process')
const fs = require('node:fs')
const os = require('node:os')
const path = require('node:path')
const { pathToFileURL } = require('node:url')
const { FieldCipher, LaCrypta } = require('polycipher')
const { medians } = require('./measure.js')
const { duration, mebibytes, table, times } = require('./report.js')
const { record } = require('./samples.js')

const FIELDS = ['email', 'address.street']
const COMMAND = path.join(__dirname, '..', 'bin', 'polycipher.js')
const PEAK = pathToFileURL(path.join(__dirname, 'peak.js')).href
const REPORT_PEAK = `data:text/javascript,import{peakBytes}from"${PEAK}";process.on("exit",()=>console.log(peakBytes()))`
const env = {
  POLYCIPHER_KEYS: FieldCipher.generateKey(),
  POLYCIPHER_FROM_KEY: '07'.repeat(32),
  POLYCIPHER_FROM_IV: 'seed',
}

function writeRows(file, count) {
  const old = new LaCrypta(Buffer.from(env.POLYCIPHER_FROM_KEY, 'hex'), env.POLYCIPHER_FROM_IV)
  const line = (id) => `${JSON.stringify(old.cipherObject(FIELDS, record(id)))}\n`
  fs.writeFileSync(file, '')
  for (let id = 0; id < count; id += 1000)
    fs.appendFileSync(file, Array.from({ length: 1000 }, (_, i) => line(id + i)).join(''))
}

function lastRow(file) {
  const [descriptor, tail] = [fs.openSync(file), Buffer.alloc(1024)]
  fs.readSync(descriptor, tail, 0, tail.length, fs.fstatSync(descriptor).size - tail.length)
  fs.closeSync(descriptor)
  return JSON.parse(tail.toString().trim().split('\n').at(-1))
}

function migrate(input, out, count) {
  const args = [
    'migrate',
    '--from',
    'la-crypta',
    '--fields',
    FIELDS.join(),
    '--context-field',
    'id',
    '--out',
    out,
    input,
  ]
  const start = process.hrtime.bigint()
  const { stdout, stderr } = spawnSync(process.execPath, ['--import', REPORT_PEAK, COMMAND, ...args], {
    env,
    encoding: 'utf8',
  })
  const time = Number(process.hrtime.bigint() - start)
  assert.equal(stderr, `${count} rows, ${2 * count} values migrated, 0 already current\n`)
  const cipher = new FieldCipher({ keys: [env.POLYCIPHER_KEYS], fields: FIELDS })
  assert.deepEqual(cipher.decrypt(lastRow(out), { context: String(count - 1) }), record(count - 1))
  return { time, peak: Number(stdout) }
}

function migration() {
  const print = table(
    '`polycipher migrate --from la-crypta`, two fields a row',
    'Rows',
    'Time',
    'Peak memory',
  )
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'polycipher-'))
  try {
    const [small, large] = [1e5, 1e6].map((count) => {
      const [input, out] = ['in.jsonl', 'out.jsonl'].map((name) => path.join(folder, name))
      writeRows(input, count)
      const { time, peak } = medians(Array.from({ length: 3 }, () => migrate(input, out, count)))
      print(count.toLocaleString('en'), duration(time), mebibytes(peak))
      return { time, peak }
    })
    print(
      'Ratio',
      `${times(large.time / small.time)} (goal: about 10)`,
      `${times(large.peak / small.peak)} (goal: at most 1.5)`,
    )
  } finally {
    fs.rmSync(folder, { recursive: true })
  }
}

module.exports = { migration }
