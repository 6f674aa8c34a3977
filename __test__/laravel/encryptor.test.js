'use strict'
// Encryptor, beside node-laravel-encryptor.

const assert = require('node:assert/strict')
const { describe, test } = require('node:test')
const { promisify } = require('node:util')
const { Encryptor: Original } = require('node-laravel-encryptor')
const { Encryptor, EncryptorError } = require('polycipher/node-laravel-encryptor')
const { PhpObject } = require('polycipher/php')
const { laravel, payloadFields, payloadOf } = require('../support/baselines.js')
const { bytes, bytesOf, fc, json, text } = require('../support/properties.js')
const { SECRET, assertHidesSecrets, refusal, secretText } = require('../support/refusals.js')
const { needsEventLoop, setEnvironment } = require('../support/surroundings.js')

const keyBytes = Buffer.from(secretText(32))
const key = keyBytes.toString('base64')
const olderKeys = [Buffer.alloc(32, 1), Buffer.alloc(32, 2)]
const encryptor = new Encryptor({ key })
const baseline = laravel(keyBytes)

const refused = (code, message) =>
  refusal(code, message, { name: 'EncryptorError', constructor: EncryptorError })
const wrongMac = refused('AUTH_FAILED', 'The MAC is invalid.')
const invalidPayload = refused('BAD_PAYLOAD', 'The payload is invalid.')
const badKeyLength = refused('BAD_KEY', 'Invalid key length')
const badPreviousKey = refused('BAD_KEY', 'Invalid key length (previous key 1)')
const plaintextOf = (payload) => baseline.decrypt(payload).toString()

describe('against node-laravel-encryptor', () => {
  // What the original's PHP serializer keeps: no empty object, integer key, `__proto__` or huge integer.
  const name = text.filter((word) => Number.isNaN(Number(word)) && !(word in {}))
  const scalar = fc.oneof(
    text,
    fc.maxSafeInteger(),
    fc.double({ min: -1e15, max: 1e15, noNaN: true }).map((number) => number + 0),
    fc.constantFrom(true, false, null),
  )
  const { container } = fc.letrec((tie) => ({
    value: fc.oneof({ maxDepth: 2 }, scalar, tie('container')),
    container: fc.oneof(
      fc.array(tie('value'), { maxLength: 4 }),
      fc.dictionary(name, tie('value'), { minKeys: 1, maxKeys: 4, noNullPrototype: true }),
    ),
  }))
  const plainText = text.filter((word) => word !== '' && !/^\s*(\w:|N;)/.test(word))
  const jsonContainer = json.filter((value) => typeof value === 'object' && value !== null)

  const cases = [
    ['php mode', 'php', fc.oneof(plainText, container), false],
    ['php mode with force', 'php', fc.oneof(scalar, container).filter(Boolean), true],
    ['json mode', 'json', fc.oneof(plainText, jsonContainer), false],
    ['json mode with force', 'json', fc.oneof(plainText, jsonContainer), true],
  ]
  for (const key_length of [128, 256]) {
    for (const [title, serialize_mode, values, force] of cases) {
      test(`each reads the other in ${title}, AES-${key_length}`, () =>
        fc.assert(
          fc.asyncProperty(bytesOf(key_length / 8), values, async (secret, value) => {
            const options = { key: secret.toString('base64'), key_length, serialize_mode }
            const [ours, theirs] = [new Encryptor(options), new Original(options)]
            assert.deepEqual(ours.decrypt(theirs.encryptSync(value, force)), value)
            assert.deepEqual(theirs.decrypt(ours.encryptSync(value, force)), value)
            assert.deepEqual(theirs.decrypt(await ours.encrypt(value, force)), value)
          }),
        ))
    }
  }

  test('a number goes in as its text', () => {
    const original = new Original({ key })
    fc.assert(
      fc.property(fc.double().filter(Boolean), (number) => {
        assert.equal(encryptor.decrypt(original.encryptSync(number)), String(number))
        assert.equal(original.decrypt(encryptor.encryptSync(number)), String(number))
      }),
    )
  })

  test('class instances are written as the original writes them', () => {
    class Cart {
      total = 5
    }
    class Money {
      serialize() {
        return '5 €'
      }
    }
    const value = [new Cart(), new Money()]
    assert.equal(
      plaintextOf(encryptor.encryptSync(value)),
      plaintextOf(new Original({ key }).encryptSync(value)),
    )
  })
})

describe('ciphers', () => {
  for (const cipher of ['aes-128-cbc', 'AES-256-CBC', 'AES-128-GCM', 'aes-256-Gcm']) {
    const [, bits, mode] = cipher.toLowerCase().split('-')
    test(`${cipher} agrees with node:crypto`, () =>
      fc.assert(
        fc.property(bytesOf(bits / 8), bytes({ maxLength: 100, size: 'max' }), (secret, data) => {
          const [ours, theirs] = [new Encryptor({ key: secret, cipher }), laravel(secret, mode)]
          assert.deepEqual(ours.decryptBytes(theirs.encrypt(data)), data)
          assert.deepEqual(theirs.decrypt(ours.encryptString(data)), data)
        }),
      ))
  }

  test('CBC writes iv, value and mac, with all 16 IV bytes random', () => {
    const ignoring = new Encryptor({ key, random_bytes: 1 })
    const payloads = Array.from({ length: 200 }, () => payloadFields(ignoring.encryptString('a')))
    assert.deepEqual(Object.keys(payloads[0]), ['iv', 'value', 'mac'])
    for (let i = 0; i < 16; i++) {
      // The original's IV is hex text, with 16 possible values in each byte.
      assert.ok(new Set(payloads.map(({ iv }) => Buffer.from(iv, 'base64')[i])).size > 16)
    }
  })

  const gcm = new Encryptor({ key, cipher: 'aes-256-gcm' })

  test('GCM writes an empty mac and a 12-byte IV, and ignores the mac when reading', () => {
    const fields = payloadFields(gcm.encryptString(''))
    assert.deepEqual([fields.value, fields.mac, Buffer.from(fields.iv, 'base64').length], ['', '', 12])
    assert.equal(gcm.decryptString(payloadOf({ ...fields, mac: 'anything' })), '')
  })

  test('GCM refuses a short, missing or wrong tag', () => {
    const fields = payloadFields(gcm.encryptString(SECRET))
    const withTag = (tag) => () => gcm.decrypt(payloadOf({ ...fields, tag: tag?.toString('base64') }))
    assert.throws(withTag(Buffer.from(fields.tag, 'base64').subarray(0, 12)), invalidPayload)
    assert.throws(withTag(undefined), invalidPayload)
    assert.throws(withTag(Buffer.alloc(16)), refused('AUTH_FAILED', 'Could not decrypt the data.'))
  })

  test("neither mode reads the other's payload", () => {
    assert.throws(() => gcm.decrypt(encryptor.encryptSync(SECRET)), invalidPayload)
    assert.throws(() => encryptor.decrypt(gcm.encryptSync(SECRET)), invalidPayload)
  })

  test('an unknown or contradicted cipher is refused', () => {
    assert.throws(() => new Encryptor({ key, cipher: 'aes-192-cbc' }), refused('UNSUPPORTED', /aes-128-gcm/))
    assert.throws(
      () => new Encryptor({ key, cipher: 'aes-256-gcm', key_length: 128 }),
      refused('BAD_ARGUMENT', 'key_length contradicts cipher'),
    )
  })
})

describe('keys', () => {
  for (const raw of [secretText(16), secretText(32)]) {
    const encoded = Buffer.from(raw).toString('base64')
    const spellings = {
      base64: encoded,
      'unpadded base64': encoded.replace(/=+$/, ''),
      'base64: prefix': `base64:${encoded}`,
      'double quotes': `"base64:${encoded}"`,
      'single quotes': `'${encoded}'`,
      'white space': ` \t"base64:${encoded}"\r\n`,
      'raw text': raw,
      'quoted raw text': `"${raw}"`,
      Buffer: Buffer.from(raw),
      'part of a Uint8Array': new TextEncoder().encode(`..${raw}`).subarray(2),
    }
    for (const [title, spelled] of Object.entries(spellings)) {
      test(`${raw.length} bytes as ${title}`, () => {
        const payload = new Encryptor({ key: spelled }).encryptSync('a')
        assert.equal(laravel(Buffer.from(raw)).decrypt(payload).toString(), 'a')
      })
    }
  }

  test('a key of the wrong length fails on use, not before', async () => {
    for (const [options, expected] of [
      [{ key: SECRET }, badKeyLength],
      [{ key, key_length: 128 }, badKeyLength],
      [{ key, previous_keys: [SECRET] }, badPreviousKey],
    ]) {
      const unusable = new Encryptor(options)
      assert.throws(() => unusable.encryptSync('a'), expected)
      assert.throws(() => unusable.decrypt(baseline.encrypt('a')), expected)
      await assert.rejects(unusable.encrypt('a'), expected)
    }
  })

  test('a missing key, or one of another type, fails at once', () => {
    assert.throws(() => new Encryptor(), refused('BAD_KEY', 'no app key given'))
    assert.throws(() => new Encryptor({ key: 5 }), refused('BAD_KEY', /^key must be/))
    assert.throws(() => new Encryptor({ key, previous_keys: key }), refused('BAD_ARGUMENT', /^previous_keys/))
  })

  for (const mode of ['cbc', 'gcm']) {
    test(`previous keys read and the current key writes, in ${mode}`, () => {
      const rotated = new Encryptor({ key, cipher: `aes-256-${mode}`, previous_keys: olderKeys })
      for (const each of [keyBytes, ...olderKeys])
        assert.equal(rotated.decrypt(laravel(each, mode).encrypt('a')), 'a')
      assert.equal(laravel(keyBytes, mode).decrypt(rotated.encryptSync('a')).toString(), 'a')
      const foreign = laravel(Buffer.alloc(32, 3), mode).encrypt(SECRET)
      assert.throws(
        () => rotated.decrypt(foreign),
        refused('AUTH_FAILED', /MAC is invalid|Could not decrypt/),
      )
    })
  }

  test('options are readable, and hold no key', () => {
    const rotated = new Encryptor({ key, previous_keys: [key], key_length: 256 })
    rotated.decrypt(rotated.encryptSync(SECRET))
    assert.deepEqual(rotated.options, { key_length: 256, serialize_mode: 'php' })
    assertHidesSecrets(rotated)
  })
})

describe('fromEnv', () => {
  const APP_KEY = `base64:${key}`
  const [first, second] = olderKeys.map((older) => `base64:${older.toString('base64')}`)

  test('reads process.env by default', (t) => {
    setEnvironment(t, { APP_KEY, APP_PREVIOUS_KEYS: undefined })
    assert.equal(plaintextOf(Encryptor.fromEnv().encryptSync('a')), 'a')
  })

  test('reads each spelling of APP_PREVIOUS_KEYS', () => {
    for (const list of [
      `${first},${second}`,
      ` ${first} , ${second},`,
      `"${first},${second}"`,
      `"${first}","${second}"`,
    ]) {
      const rotated = Encryptor.fromEnv({ APP_KEY, APP_PREVIOUS_KEYS: list })
      for (const older of olderKeys) assert.equal(rotated.decrypt(laravel(older).encrypt('a')), 'a')
    }
  })

  test('passes options on', () => {
    const configured = Encryptor.fromEnv(
      { APP_KEY, APP_PREVIOUS_KEYS: '' },
      { cipher: 'aes-256-gcm', serialize_mode: 'json' },
    )
    assert.equal(
      laravel(keyBytes, 'gcm')
        .decrypt(configured.encryptSync([1]))
        .toString(),
      'j:[1]',
    )
  })

  test('an undefined previous_keys option leaves APP_PREVIOUS_KEYS in force', () => {
    const rotated = Encryptor.fromEnv({ APP_KEY, APP_PREVIOUS_KEYS: first }, { previous_keys: undefined })
    assert.equal(rotated.decrypt(laravel(olderKeys[0]).encrypt('a')), 'a')
  })

  test('refuses a reference that nothing expanded, though it has the length of a key', () => {
    for (const reference of [
      '${VAULT_APP_KEY}',
      '${vault.app_key}',
      '${KEY:-fallback}',
      '${HALF1}${HALF2}',
      'key-${STAGE}-one',
      '"${VAULT_APP_KEY}"',
      ' ${VAULT_APP_KEY}\n',
      'base64:${THE_APPLICATION_KEY_IN_VAULT}',
      '$LARAVEL_APP_KEY',
      '$laravel_app_key',
      '$env:LARAVEL_KEY',
      '$(cat /run/key1)',
      '%SECRET_APP_KEY%',
      '%env(VAULT_KEY)%',
      '{{ the_appkey }}',
      '${{ secrets.PRODUCTION_APPKEY }}',
      '<%= @app_key1 %>',
      '#{VAULT_APP_KEY}',
      'op://app/php/key',
    ]) {
      const unexpanded = (name) => refused('BAD_KEY', new RegExp(`^${name} holds an unexpanded reference`))
      assert.throws(() => Encryptor.fromEnv({ APP_KEY: reference }), unexpanded('APP_KEY'), reference)
      for (const APP_PREVIOUS_KEYS of [reference, `${first},${reference}`, `"${reference},${first}"`]) {
        assert.throws(
          () => Encryptor.fromEnv({ APP_KEY, APP_PREVIOUS_KEYS }),
          unexpanded('APP_PREVIOUS_KEYS'),
        )
      }
    }
  })

  test('what was written under such a reference opens with it as an option', () => {
    const reference = '${VAULT_APP_KEY}'
    const payload = laravel(Buffer.from(reference)).encrypt('a')
    assert.equal(new Encryptor({ key: reference }).decrypt(payload), 'a')
    const env = { APP_KEY, APP_PREVIOUS_KEYS: reference }
    assert.equal(Encryptor.fromEnv(env, { previous_keys: [reference] }).decrypt(payload), 'a')
  })

  test('takes a raw key that only has the signs of a reference', () => {
    for (const raw of [
      '$x7Kp2mQ9vLw4Rt8',
      'p$SWORD_1234567!',
      '%x7Kp2mQ9vLw4Rt%',
      'a{{b}}c$d{e}f%g%',
      'x7${Kp2!mQ9}Lw4R',
    ]) {
      assert.equal(Encryptor.fromEnv({ APP_KEY: raw }).decrypt(laravel(Buffer.from(raw)).encrypt('a')), 'a')
    }
  })

  test('refuses a raw key whose bytes were lost on the way in', () => {
    const lost = Buffer.from('caf\xe9-012345678', 'latin1').toString()
    assert.equal(Buffer.byteLength(lost), 16)
    assert.throws(() => Encryptor.fromEnv({ APP_KEY: lost }), refused('BAD_KEY', /not UTF-8/))
  })

  test("Laravel's words for nothing are no key", () => {
    for (const word of [
      'null',
      'NULL',
      '(null)',
      '"null"',
      'null\r',
      'false',
      'empty',
      '(empty)',
      '""',
      null,
      false,
    ]) {
      assert.equal(plaintextOf(Encryptor.fromEnv({ APP_KEY, APP_PREVIOUS_KEYS: word }).encryptSync('a')), 'a')
      assert.throws(() => Encryptor.fromEnv({ APP_KEY: word }), refused('BAD_KEY', 'no app key given'))
    }
    assert.equal(plaintextOf(Encryptor.fromEnv({ APP_KEY, APP_PREVIOUS_KEYS: '0' }).encryptSync('a')), 'a')
    for (const word of ['true', true]) {
      assert.throws(() => Encryptor.fromEnv({ APP_KEY, APP_PREVIOUS_KEYS: word }), badPreviousKey)
    }
  })

  test('throws at once on a bad key', () => {
    assert.throws(() => Encryptor.fromEnv({}), refused('BAD_KEY', 'no app key given'))
    assert.throws(() => Encryptor.fromEnv({ APP_KEY: SECRET }), badKeyLength)
    assert.throws(() => Encryptor.fromEnv({ APP_KEY, APP_PREVIOUS_KEYS: SECRET }), badPreviousKey)
  })
})

describe('values', () => {
  test('falsy data throws at once, even from encrypt', () => {
    for (const data of [undefined, null, 0, false, '']) {
      assert.throws(() => encryptor.encrypt(data), refused('BAD_ARGUMENT', 'encrypt no data given'))
      assert.throws(() => encryptor.encryptSync(data), refused('BAD_ARGUMENT', 'encryptSync no data given'))
    }
  })

  test('force serializes falsy values as Crypt::encrypt does', async () => {
    for (const [data, serialized] of [
      [0, 'i:0;'],
      [false, 'b:0;'],
      ['', 's:0:"";'],
      [null, 'N;'],
    ]) {
      assert.equal(plaintextOf(encryptor.encryptSync(data, true)), serialized)
      assert.equal(encryptor.decrypt(await encryptor.encrypt(data, true)), data)
    }
    assert.throws(() => encryptor.encryptSync(undefined, true), refused('BAD_ARGUMENT', /no data given/))
  })

  test('what cannot be written is refused, with its field', () => {
    assert.throws(() => encryptor.encryptSync(true), refused('BAD_ARGUMENT', /Pass force/))
    const data = { name: SECRET, hooks: [() => {}] }
    assert.throws(() => encryptor.encryptSync(data), refused('BAD_ARGUMENT', /field "hooks\[0\]"/))
    assert.throws(() => encryptor.encrypt(data), refused('BAD_ARGUMENT', /field "hooks\[0\]"/))
  })

  test('php mode reads objects, and returns text that only starts like a serialized value', () => {
    assert.deepEqual(
      encryptor.decrypt(baseline.encrypt('O:1:"A":1:{s:1:"b";i:1;}')),
      new PhpObject('A', { b: 1 }),
    )
    for (const plain of ['', 'i:5; and more', 'a:b', 'j:[1]'])
      assert.equal(encryptor.decrypt(baseline.encrypt(plain)), plain)
  })

  test('php mode refuses a damaged serialized value', () => {
    assert.throws(
      () => encryptor.decrypt(baseline.encrypt(`s:9:"${SECRET}";`)),
      refused('BAD_PAYLOAD', 'phpUnSerialize Error unserialize data'),
    )
  })

  test('json mode parses only j: and JSON', () => {
    const jsonMode = new Encryptor({ key, serialize_mode: 'json' })
    assert.equal(plaintextOf(jsonMode.encryptSync({ a: 1 })), 'j:{"a":1}')
    for (const plain of ['{"a":1}', 'i:5;', 'j:not JSON'])
      assert.equal(jsonMode.decrypt(baseline.encrypt(plain)), plain)
  })

  test('encryptString and decryptString never serialize or guess', () => {
    for (const plain of ['', 'i:5;', 's:9:"a";', '\ufeffZoë']) {
      assert.equal(plaintextOf(encryptor.encryptString(plain)), plain)
      assert.equal(encryptor.decryptString(baseline.encrypt(plain)), plain)
    }
    assert.throws(() => encryptor.encryptString({ SECRET }), refused('BAD_ARGUMENT', /string or bytes/))
  })

  test('bytes that are not UTF-8 are never turned into text', () => {
    const binary = Buffer.from([0xff, 0x00, 0xfe])
    const payload = baseline.encrypt(binary)
    assert.deepEqual(encryptor.decrypt(payload), binary)
    assert.throws(() => encryptor.decryptString(payload), refused('BAD_PAYLOAD', /decryptBytes/))
  })

  test('encrypt takes a large value off the event loop, and not a small one', async () => {
    const large = 'é'.repeat(2 ** 17)
    for (const data of [large, { large }]) {
      const pending = encryptor.encrypt(data)
      assert.equal(await needsEventLoop(pending), true)
      assert.deepEqual(encryptor.decrypt(await pending), data)
    }
    assert.equal(await needsEventLoop(encryptor.encrypt('small')), false)
  })

  test('encrypt takes the value as it is at the call', async () => {
    const data = { blob: Buffer.alloc(2 ** 17, 'a') }
    const pending = encryptor.encrypt(data)
    data.blob.fill('b')
    assert.deepEqual(encryptor.decrypt(await pending), { blob: 'a'.repeat(2 ** 17) })
  })

  test('getRawDecrypted gives the last plaintext only when NODE_ENV is test', (t) => {
    const fresh = new Encryptor({ key })
    setEnvironment(t, { NODE_ENV: 'test' })
    assert.equal(fresh.getRawDecrypted(), undefined)
    fresh.decrypt(baseline.encrypt('i:1;'))
    fresh.decrypt(baseline.encrypt('i:2;'))
    assert.equal(fresh.getRawDecrypted(), 'i:2;')
    process.env.NODE_ENV = 'production'
    assert.equal(fresh.getRawDecrypted(), undefined)
  })
})

describe('a custom serializer', () => {
  class Commas {
    serialize(list) {
      return list.join(',')
    }
    unSerialize(joined) {
      return joined.split(',')
    }
  }

  test('is used as the original uses it, from the constructor or the setter', async () => {
    const original = new Original({ key }, Commas)
    const changed = new Encryptor({ key })
    changed.setSerializerDriver(Commas)
    for (const ours of [new Encryptor({ key }, Commas), changed]) {
      assert.equal(ours.options.serialize_mode, 'custom')
      assert.equal(plaintextOf(ours.encryptSync('text', true)), 'text')
      assert.deepEqual(original.decrypt(await ours.encrypt(['a', 'b'])), ['a', 'b'])
      assert.deepEqual(ours.decrypt(original.encryptSync(['a', 'b'])), ['a', 'b'])
    }
  })

  test('must be a class with both methods', () => {
    for (const Driver of [
      class {
        serialize() {}
      },
      new Commas(),
    ]) {
      assert.throws(() => new Encryptor({ key }, Driver), refused('BAD_ARGUMENT', 'validateSerializerDriver'))
    }
  })

  test('has its own errors passed on as they are', () => {
    const own = new RangeError('mine')
    class Failing extends Commas {
      unSerialize() {
        throw own
      }
    }
    assert.throws(
      () => new Encryptor({ key }, Failing).decrypt(baseline.encrypt('a')),
      (error) => error === own,
    )
  })
})

describe('static methods', () => {
  test('generateRandomKey gives 256 bits unless asked for 128', () => {
    const sizes = [undefined, 256, 128].map(
      (bits) => Buffer.from(Encryptor.generateRandomKey(bits), 'base64').length,
    )
    assert.deepEqual(sizes, [32, 32, 16])
    assert.notEqual(Encryptor.generateRandomKey(), Encryptor.generateRandomKey())
    assert.throws(() => Encryptor.generateRandomKey(192), refused('UNSUPPORTED', /only supported ciphers/))
  })

  test('static_cipher and static_decipher ignore the mode', () => {
    assert.equal(plaintextOf(Encryptor.static_cipher(key, [1], 'json')), 'a:1:{i:0;i:1;}')
    assert.deepEqual(Encryptor.static_decipher(key, Original.static_cipher(key, [1]), 'json'), [1])
  })

  test('static_cipher takes its callback third or fourth', async () => {
    const cipher = promisify(Encryptor.static_cipher)
    assert.equal(plaintextOf(await cipher(key, 'a')), 'a')
    assert.equal(plaintextOf(await cipher(key, 'a', 'php')), 'a')
    await assert.rejects(cipher(SECRET, 'a'), badKeyLength)
  })

  test('both name what is missing', () => {
    for (const method of ['static_cipher', 'static_decipher']) {
      assert.throws(() => Encryptor[method]('', 'a'), refused('BAD_KEY', `${method} no key given`))
      assert.throws(() => Encryptor[method](key), refused('BAD_ARGUMENT', `${method} no data given`))
    }
  })

  test('appearsEncrypted goes by shape alone', () => {
    const { iv, value } = payloadFields(baseline.encrypt('a'))
    const shaped = [
      baseline.encrypt('a'),
      laravel(keyBytes, 'gcm').encrypt(''),
      payloadOf({ iv, value, mac: 'forged' }),
    ]
    for (const payload of shaped) assert.equal(Encryptor.appearsEncrypted(payload), true)
    for (const other of ['', 'text', payloadOf({ iv, value }), payloadOf([iv, value, '']), null, 5]) {
      assert.equal(Encryptor.appearsEncrypted(other), false)
    }
  })
})

describe('payloads', () => {
  // Long enough to hold slashes, whatever the IV.
  const plain = 'a'.repeat(4000)
  const payload = baseline.encrypt(plain)
  const { iv, value, mac } = payloadFields(payload)
  const encoded = (source) => Buffer.from(source).toString('base64')
  const padded = [' ', '  ']
    .map((end) => encoded(JSON.stringify({ iv, value, mac }) + end))
    .find((each) => each.endsWith('='))

  const spellings = {
    'with an empty tag': payload,
    'with a null tag': payloadOf({ iv, value, mac, tag: null }),
    'with its fields in another order': payloadOf({ mac, value, iv }),
    'with escaped slashes': encoded(JSON.stringify({ iv, value, mac }).replaceAll('/', '\\/')),
    'URL-encoded': encodeURIComponent(padded),
    'without padding': padded.replace(/=+$/, ''),
    'wrapped over lines': payload.replace(/.{76}/g, '$&\r\n'),
    'with a line end': `${padded}\n`,
  }
  for (const [title, spelled] of Object.entries(spellings)) {
    test(`one ${title} is read`, () => assert.equal(encryptor.decrypt(spelled), plain))
  }

  test('a CBC payload with a tag is refused', () => {
    assert.throws(() => encryptor.decrypt(payloadOf({ iv, value, mac, tag: iv })), invalidPayload)
  })

  test('a changed IV, or a MAC that is cut short or empty, is refused', () => {
    for (const change of [{ iv: encoded(Buffer.alloc(16)) }, { mac: mac.slice(0, 32) }, { mac: '' }]) {
      assert.throws(() => encryptor.decrypt(payloadOf({ iv, value, mac, ...change })), wrongMac)
    }
  })

  test('JSON that is no payload, and a payload that is no string, are refused', () => {
    for (const fields of [
      null,
      5,
      [iv, value, mac],
      { iv, value: 5, mac },
      { iv, value, mac: null },
      { iv, value, mac: [mac] },
    ]) {
      assert.throws(() => encryptor.decrypt(payloadOf(fields)), invalidPayload)
    }
    assert.throws(() => encryptor.decrypt({ iv, value, mac }), refused('BAD_ARGUMENT', /not a string/))
  })
})

describe('cookies', () => {
  const wrongPrefix = refused('AUTH_FAILED', /prefix is invalid/)
  const plaintexts = {
    prefixed: (name, value) => baseline.cookiePrefix(name) + value,
    plain: (_, value) => value,
    serialized: (_, value) => `s:${Buffer.byteLength(value)}:"${value}";`,
  }
  for (const [format, plaintext] of Object.entries(plaintexts)) {
    test(`the ${format} format agrees with node:crypto`, () =>
      fc.assert(
        fc.property(text, text, (name, value) => {
          assert.equal(plaintextOf(encryptor.encryptCookie(name, value, { format })), plaintext(name, value))
          const onTheWire = encodeURIComponent(baseline.encrypt(plaintext(name, value)))
          assert.equal(encryptor.decryptCookie(name, onTheWire, { format }), value)
        }),
      ))
  }

  test('the default is prefixed, and not URL-encoded', () => {
    const payload = encryptor.encryptCookie('theme', 'dark')
    assert.equal(plaintextOf(payload), plaintexts.prefixed('theme', 'dark'))
    assert.match(payload, /^[\w+/]+=+$/)
  })

  test('a cookie cannot be replayed under another name', () => {
    assert.throws(
      () => encryptor.decryptCookie('role', encryptor.encryptCookie('theme', SECRET)),
      wrongPrefix,
    )
  })

  test('the format is never guessed', () => {
    for (const format of ['plain', 'serialized']) {
      assert.throws(
        () => encryptor.decryptCookie('a', encryptor.encryptCookie('a', SECRET, { format })),
        wrongPrefix,
      )
    }
    const prefixed = encryptor.encryptCookie('a', SECRET)
    assert.equal(
      encryptor.decryptCookie('a', prefixed, { format: 'plain' }),
      plaintexts.prefixed('a', SECRET),
    )
    assert.throws(
      () => encryptor.decryptCookie('a', prefixed, { format: 'serialized' }),
      refused('BAD_PAYLOAD', /PHP/),
    )
  })

  test('the prefix may be under any configured key', () => {
    const payload = baseline.encrypt(`${laravel(olderKeys[1]).cookiePrefix('a')}value`)
    assert.equal(new Encryptor({ key, previous_keys: olderKeys }).decryptCookie('a', payload), 'value')
    assert.throws(() => encryptor.decryptCookie('a', payload), wrongPrefix)
  })

  test('a bad format, name or value is refused', () => {
    assert.throws(
      () => encryptor.encryptCookie('a', SECRET, { format: 'v2' }),
      refused('UNSUPPORTED', /prefixed, plain/),
    )
    assert.throws(() => encryptor.encryptCookie(undefined, SECRET), refused('BAD_ARGUMENT', /cookie's name/))
    assert.throws(() => encryptor.encryptCookie('a', { SECRET }), refused('BAD_ARGUMENT', /cookie's value/))
  })
})

test('an option that we do not know is not kept, since it may be a secret', () => {
  assert.deepEqual(new Encryptor({ key, previousKeys: [key], key_length: 256 }).options, {
    key_length: 256,
    serialize_mode: 'php',
  })
})

test('a previous key of the wrong length is named by its position', () => {
  assert.throws(
    () => Encryptor.fromEnv({ APP_KEY: key, APP_PREVIOUS_KEYS: `${key},null` }),
    refused('BAD_KEY', 'Invalid key length (previous key 2)'),
  )
})

test('an object that the original wrote with the keys of a list stays an object', () => {
  const value = { 0: 'a', 1: 'b' }
  assert.deepEqual(encryptor.decrypt(new Original({ key }).encryptSync(value)), value)
})

test('a large result stays intact while the memory of collected ones is used again', () => {
  const kept = []
  for (let i = 0; i < 400; i++) {
    const plain = `${i} `.repeat(2 ** 16 + 100 * i)
    const payload = encryptor.encryptString(plain)
    const opened = encryptor.decryptString(payload)
    if (i % 20 === 0) kept.push({ plain, payload, opened })
  }
  for (const { plain, payload, opened } of kept)
    assert.ok(opened === plain && baseline.decrypt(payload).toString() === plain)
})
