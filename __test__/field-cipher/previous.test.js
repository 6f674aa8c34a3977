'use strict'
// Moving from each older format to FieldCipher.

const assert = require('node:assert/strict')
const { describe, test } = require('node:test')
const { Encryptor, FieldCipher } = require('polycipher')
const { runNode } = require('../support/node.js')
const { FIELDS, FORMATS } = require('../support/previous-formats.js')

const key = FieldCipher.generateKey()
const current = new FieldCipher({ keys: [key], fields: FIELDS })
const context = (row) => String(row.id)
const numbers = ['4111 1111', 4111, false, ['a', 'Zoë 🔑'], { last: 'x' }, '']
const rows = numbers.map((number, id) => ({ id, email: `ü${id}@example.org`, cards: [{ number }] }))

for (const { name, from, env, previous, write } of FORMATS) {
  describe(name, () => {
    const halfDone = rows.flatMap((row) => [write(row), current.encrypt(row, { context: context(row) })])
    const expected = rows.flatMap((row) => [row, row])

    test('is read through previous, beside rows that are already migrated', async () => {
      const cipher = new FieldCipher({ keys: [key], fields: FIELDS, previous })
      const before = structuredClone(halfDone)
      assert.deepEqual(await cipher.decryptMany(halfDone, { context }), expected)
      assert.deepEqual(
        await current.decryptMany(await cipher.reencryptMany(halfDone, { context }), { context }),
        expected,
      )
      assert.deepEqual(halfDone, before)
    })

    test('migrates with the command, which keeps the rows that are done', async () => {
      const args = [
        'bin/polycipher.js',
        'migrate',
        '--from',
        from,
        '--fields',
        FIELDS.join(),
        '--context-field',
        'id',
      ]
      const input = halfDone.map((row) => JSON.stringify(row)).join('\n')
      const { stdout, stderr } = runNode(args, { input, env: { ...env, POLYCIPHER_KEYS: key } })
      const passedThrough = { 'la-crypta': '1 value', 'quick-crypto': '2 values' }[from]
      const warning = `polycipher: warning: ${from} did not decrypt ${passedThrough}, now encrypted as found\n`
      assert.equal(stderr, `${passedThrough ? warning : ''}12 rows, 12 values migrated, 12 already current\n`)
      const migrated = stdout
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line))
      assert.deepEqual(await current.decryptMany(migrated, { context }), expected)
      assert.deepEqual(migrated[1], halfDone[1])
    })

    if (from === 'plain') return
    test('stops under a wrong key', () => {
      const wrong = /^[\da-f]{64}$/.test(env.POLYCIPHER_FROM_KEY) ? '00'.repeat(32) : 'x'.repeat(32)
      const args = ['bin/polycipher.js', 'migrate', '--from', from, '--fields', 'email']
      const options = {
        input: JSON.stringify(halfDone[0]),
        env: { ...env, POLYCIPHER_KEYS: key, POLYCIPHER_FROM_KEY: wrong },
      }
      const { status, stdout, stderr } = runNode(args, options)
      assert.deepEqual([status, stdout], [1, ''])
      assert.match(stderr, /line 1, field "email"/)
    })
  })
}

test('a previous function gets the path, and its own message stays out of ours', () => {
  const reading = (previous) =>
    new FieldCipher({ keys: [key], fields: FIELDS, previous }).decrypt({ cards: [{ number: 'secret' }] })
  assert.deepEqual(
    reading((value, path) => `${value} at ${path}`),
    { cards: [{ number: 'secret at cards.number' }] },
  )
  assert.throws(
    () => reading((value) => JSON.parse(value)),
    (error) => error.cause instanceof SyntaxError && !error.message.includes('secret'),
  )
  for (const previous of [() => {}, async () => 1])
    assert.throws(() => reading(previous), { code: 'POLYCIPHER_BAD_ARGUMENT' })
})

test('--from-mode text keeps a column that happens to look serialized', () => {
  const oldKey = Encryptor.generateRandomKey()
  const input = JSON.stringify({ email: new Encryptor({ key: oldKey }).encryptString('i:5;') })
  const args = [
    'bin/polycipher.js',
    'migrate',
    '--from',
    'laravel',
    '--from-mode',
    'text',
    '--fields',
    'email',
  ]
  const { stdout } = runNode(args, { input, env: { POLYCIPHER_KEYS: key, POLYCIPHER_FROM_KEY: oldKey } })
  assert.deepEqual(current.decrypt(JSON.parse(stdout)), { email: 'i:5;' })
})
