'use strict'
// What the command does when the values are not in the format that it was told.

const assert = require('node:assert/strict')
const { test } = require('node:test')
const { encryptKey } = require('polycipher/json-crypto')
const {
  assertRefused,
  assertWarns,
  cipherFor,
  key,
  parseLines,
  run,
  succeed,
  toLines,
} = require('../support/command.js')
const { FORMATS } = require('../support/previous-formats.js')

const formatOf = (name) => FORMATS.find(({ from }) => from === name)
const ciphertextOf = (name, email = 'ada@example.org') => formatOf(name).write({ email, cards: [] }).email
const laravel = formatOf('laravel').previous
const opened = (output) => parseLines(output).map((row) => cipherFor(['v']).decrypt(row).v)

/** The arguments, input and variables that migrate one column. */
function migrate(from, values, ...flags) {
  const env = { ...formatOf(from).env, POLYCIPHER_KEYS: key }
  return [['migrate', '--from', from, '--fields', 'v', ...flags], toLines(...values.map((v) => ({ v }))), env]
}

test('a --from that decrypts nothing of what looks encrypted is refused', () => {
  for (const name of ['laravel', 'la-crypta', 'json-crypto', 'boringnode'])
    assertRefused(
      /decrypted nothing, though 1 value/,
      ...migrate('open-encrypto-object', [ciphertextOf(name), null, '']),
    )
  assertRefused(/decrypted nothing/, ...migrate('la-crypta', [{ ssn: ciphertextOf('la-crypta') }]))
})

test('a JSON column that was exported as text is refused', () => {
  for (const from of ['open-encrypto-object', 'la-crypta', 'quick-crypto', 'json-crypto', 'laravel'])
    assertRefused(/JSON.* as text/, ...migrate(from, [JSON.stringify({ ssn: ciphertextOf(from) })]))
})

test('it only warns if some were decrypted, or none look encrypted', () => {
  const from = 'open-encrypto-object'
  assertWarns(/did not decrypt 1 value/, ...migrate(from, [ciphertextOf('laravel'), ciphertextOf(from)]))
  assertWarns(/did not decrypt 1 value/, ...migrate(from, ['Ada']))
})

test('encrypting what looks encrypted is a warning with a count', () => {
  const token = cipherFor([]).encryptValue('v', 1)
  const values = [token, { inner: token }, ciphertextOf('laravel'), 'ada@example.org', 'ab'.repeat(32)]
  assertWarns(
    /3 values looked encrypted/,
    ['encrypt', '--fields', 'v'],
    toLines(...values.map((v) => ({ v }))),
  )
  assertWarns(
    /2 values still looked/,
    ...migrate('plain', [ciphertextOf('laravel'), ciphertextOf('la-crypta'), 'a']),
  )
  assertWarns(/1 value still looked/, ...migrate('laravel', [laravel.encryptString(ciphertextOf('laravel'))]))
})

test('unserializing what may be text is a warning, unless the mode is given', () => {
  const texts = (...values) => values.map((value) => laravel.encryptString(value))
  assert.deepEqual(opened(assertWarns(/unserialized 1 value/, ...migrate('laravel', texts('i:5;')))), [5])
  assertWarns(/unserialized 2 values/, ...migrate('laravel', texts('Zoë', 's:1:"a";', 'a:0:{}')))
  assert.deepEqual(
    opened(succeed(...migrate('laravel', texts('i:5;'), '--from-mode', 'php', '--strict'))),
    [5],
  )
  assert.deepEqual(opened(succeed(...migrate('laravel', texts('s:1:"a";', 'i:5;'), '--strict'))), ['a', 5])
})

test('an empty string is the empty string in every format', () => {
  for (const from of new Set(FORMATS.map((format) => format.from)))
    assert.deepEqual(opened(succeed(...migrate(from, ['', ciphertextOf(from, 'a')], '--strict'))), ['', 'a'])
})

test('--keep-null gives null for one that the old format encrypted', () => {
  const from = 'open-encrypto-object'
  assert.equal(
    succeed(...migrate(from, [ciphertextOf(from, null), null], '--keep-null')),
    '{"v":null}\n'.repeat(2),
  )
})

test("--strict fails on an old format's public key", (t) => {
  t.mock.method(process, 'emitWarning', () => {})
  const [args, input] = migrate('json-crypto', [encryptKey('a')], '--strict')
  const { status, stdout, stderr } = run(args, input)
  assert.deepEqual([status, stdout], [1, ''])
  assert.match(stderr, /--strict.*public key/)
})
