'use strict'
// Every public function, with arguments that it accepts.

const { promisify } = require('node:util')
const { EncryptoService, Encryptor, FieldCipher, LaCrypta } = require('polycipher')
const boringnode = require('polycipher/boringnode')
const { aes256cbc } = require('polycipher/boringnode/drivers/aes_256_cbc')
const { AES256GCM, aes256gcm } = require('polycipher/boringnode/drivers/aes_256_gcm')
const { AESSIV, aessiv } = require('polycipher/boringnode/drivers/aes_siv')
const { chacha20poly1305 } = require('polycipher/boringnode/drivers/chacha20_poly1305')
const { EncryptionFactory } = require('polycipher/boringnode/factories')
const { MessageVerifier } = require('polycipher/boringnode/message_verifier')
const hmacSymmetric = require('polycipher/hmac-symmetric')
const jsonCrypto = require('polycipher/json-crypto')
const jsonEncDec = require('polycipher/json-enc-dec')
const Kripke = require('polycipher/kripke')
const laravel = require('polycipher/laravel')
const php = require('polycipher/php')
const { QuickCrypticoProtocol } = require('polycipher/qcp')
const quickCrypto = require('polycipher/quick-crypto')
const Stamp = require('polycipher/temporary-stamp')
const timebased = require('polycipher/timebasedcipher')

const KEY = 'secret-key-of-32-characters-long'
const IV = 'secret-iv-16-lng'
const PLAIN = 'secret plaintext'
const keyBytes = () => Buffer.from(KEY)
const [keyHex, ivHex] = [KEY, IV].map((text) => Buffer.from(text).toString('hex'))

/** Each way in which the key, IV or plaintext could show. */
const SECRET = new RegExp(
  ['secret[- ](key|iv|plain)', '73 ?65 ?63 ?72 ?65 ?74', 'c2VjcmV0', '115,\\s*101,\\s*99'].join('|'),
)

const encryptor = new Encryptor({ key: KEY, previous_keys: [keyBytes()] })
const laravelOptions = { encryptor, cookie: 'session', store: laravel.cookieStore() }
const boringConfig = { id: 'app', key: KEY, keys: [KEY] }
const kripkeOptions = { key: KEY, hmacKey: KEY, iterations: 1 }
const hmacOptions = {
  hmacSecret: KEY,
  encryptionKey: keyHex,
  hmacAlgo: 'sha1',
  encryptionAlgo: 'aes256',
  inputEncoding: 'utf8',
  outputBuffer: true,
}

/** An object of each class that holds a key. */
const HOLDERS = {
  encryptor,
  jsonEncryptor: new Encryptor({ key: keyBytes(), serialize_mode: 'json', cipher: 'aes-256-gcm' }),
  laCrypta: new LaCrypta(keyBytes(), IV),
  encrypto: new EncryptoService(keyHex, ivHex),
  fields: new FieldCipher({ keys: [keyHex], fields: ['v'], indexKey: keyBytes(), previous: encryptor }),
  everyField: new FieldCipher({ keys: [keyHex], fields: '*', indexKey: keyHex }),
  sessions: new laravel.LaravelSessions(laravelOptions),
  stamp: new Stamp(KEY, 'aes256', 'sha1', IV),
  kripke: new Kripke(kripkeOptions),
  qcp: new QuickCrypticoProtocol({ cipher: encryptor }),
  gcm: new boringnode.Encryption(aes256gcm(boringConfig)),
  chacha: new boringnode.Encryption(chacha20poly1305(boringConfig)),
  cbc: new boringnode.Encryption(aes256cbc(boringConfig)),
  siv: new boringnode.Encryption(aessiv(boringConfig)),
  driver: new AES256GCM(boringConfig),
  manager: new boringnode.EncryptionManager({ default: 'a', list: { a: aes256gcm(boringConfig) } }),
  factory: new EncryptionFactory(aes256gcm(boringConfig)),
  verifier: new MessageVerifier([KEY]),
  hmac: new boringnode.Hmac(keyBytes()),
}

/** `[name, call, makeArguments]`. The arguments are made afresh, since some calls work in place. */
const CALLS = []
const document = () => ({ v: PLAIN })

function methods(label, target, argumentsByName) {
  for (const [name, makeArguments] of Object.entries(argumentsByName)) {
    CALLS.push([`${label}.${name}`, (...args) => target[name](...args), makeArguments])
  }
}

function constructs(Class, makeArguments) {
  CALLS.push([`new ${Class.name}`, (...args) => new Class(...args), makeArguments])
}

constructs(Encryptor, () => [
  { key: KEY, previous_keys: [KEY], cipher: 'aes-256-cbc', key_length: 256, serialize_mode: 'php' },
  undefined,
])
methods('Encryptor', Encryptor, {
  fromEnv: () => [{ APP_KEY: KEY, APP_PREVIOUS_KEYS: KEY }, {}],
  generateRandomKey: () => [128],
  appearsEncrypted: () => [PLAIN],
  static_cipher: () => [KEY, PLAIN, 'php'],
  static_decipher: () => [KEY, encryptor.encryptSync(PLAIN)],
})
for (const label of ['encryptor', 'jsonEncryptor']) {
  const target = HOLDERS[label]
  const payload = () => [target.encryptSync(PLAIN)]
  methods(label, target, {
    encrypt: () => [document(), true],
    encryptSync: () => [document(), true],
    encryptString: () => [PLAIN],
    decrypt: payload,
    decryptString: payload,
    decryptBytes: payload,
    encryptCookie: () => ['name', PLAIN, { format: 'serialized' }],
    decryptCookie: () => ['name', target.encryptCookie('name', PLAIN), { format: 'prefixed' }],
  })
}
CALLS.push([
  'setSerializerDriver',
  (Driver) => new Encryptor({ key: KEY }).setSerializerDriver(Driver),
  () => [undefined],
])

methods('php', php, { serialize: () => [document()], unserialize: () => ['i:1;'] })
CALLS.push([
  'PhpObject',
  (...args) => php.serialize(new php.PhpObject(...args)),
  () => ['A', document(), undefined],
])
CALLS.push(['PhpEnum', (...args) => php.serialize(new php.PhpEnum(...args)), () => ['A', 'B']])

const cookieHeader = () => `session=${encryptor.encryptCookie('session', 'a'.repeat(40))}`
constructs(laravel.LaravelSessions, () => [{ ...laravelOptions, encrypt: true, format: 'plain' }])
methods('sessions', HOLDERS.sessions, {
  read: () => [cookieHeader()],
  verifyCsrf: () => [{ csrfToken: PLAIN }, { 'x-csrf-token': PLAIN }],
  authenticate: () => [cookieHeader(), { findUser() {}, guard: 'web' }],
  explain: () => [cookieHeader()],
  middleware: () => [{ findUser() {}, guard: 'web', keepAlive: false }],
})
const signing = new Encryptor({ key: KEY })
methods('laravel', laravel, {
  readCookies: () => [encryptor, cookieHeader(), { except: ['a'], format: 'prefixed' }],
  laravelCookies: () => [encryptor, { except: ['a'], format: 'prefixed' }],
  decodeSession: () => [encryptor.encryptSync('a:0:{}', true), { driver: 'file', encryptor }],
  signUrl: () => [signing, 'https://a.example/b', { expiresAt: 1, absolute: true }],
  verifySignedUrl: () => [signing, 'https://a.example/b?signature=c', { absolute: true, ignore: ['d'] }],
  fileStore: () => [{ path: 'sessions', lifetime: 1 }],
  databaseStore: () => [{ query() {}, lifetime: 1 }],
  redisStore: () => [{ client: { getBuffer() {} }, prefix: 'p' }],
})

const { laCrypta, encrypto, stamp, kripke, qcp, verifier, hmac } = HOLDERS
constructs(LaCrypta, () => [KEY, IV])
methods('laCrypta', laCrypta, {
  cipherValue: () => [PLAIN],
  decipherValue: () => [laCrypta.cipherValue(PLAIN)],
  cipherArray: () => [[PLAIN]],
  decipherArray: () => [laCrypta.cipherArray([PLAIN])],
  cipherObject: () => [['v', 'v.v.v'], document()],
  decipherObject: () => [['v'], laCrypta.cipherObject(['v'], document())],
})

constructs(EncryptoService, () => [keyHex, ivHex])
methods('encrypto', encrypto, {
  encryptJsonObject: () => [document()],
  decryptJsonObject: () => [encrypto.encryptJsonObject(document())],
})

constructs(FieldCipher, () => [
  { keys: [keyHex], fields: [{ path: ['v'], label: 'v' }], previous: laCrypta, indexKey: keyHex },
])
for (const label of ['fields', 'everyField']) {
  const target = HOLDERS[label]
  const stored = () => target.encrypt(document(), { context: 'c' })
  methods(label, target, {
    encrypt: () => [document(), { context: 'c' }],
    decrypt: () => [stored(), { context: 'c' }],
    reencrypt: () => [stored(), { context: 'c' }],
    encryptMany: () => [[document()], { context: 'c' }],
    decryptMany: () => [[stored()], { context: 'c' }],
    reencryptMany: () => [[stored()], { context: 'c' }],
    encryptValue: () => ['v', PLAIN, { context: 'c' }],
    decryptValue: () => ['v', stored().v, { context: 'c' }],
    blindIndex: () => ['v', PLAIN],
  })
}

const quickStored = () => quickCrypto.cipherObject(document(), ['v'], KEY, IV)
methods('quickCrypto', quickCrypto, {
  cipherValue: () => [PLAIN, KEY, IV],
  decipherValue: () => [quickStored().v, KEY, IV],
  cipherValues: () => [[PLAIN], KEY, IV],
  decipherValues: () => [[quickStored().v], KEY, IV],
  cipherObject: () => [document(), ['v'], KEY, IV],
  decipherObject: () => [quickStored(), ['v'], KEY, IV],
  cipherObjects: () => [[document()], ['v'], KEY, IV],
  decipherObjects: () => [[quickStored()], undefined, KEY, IV],
})

methods('jsonCrypto', jsonCrypto, {
  encrypt: () => [document(), false, KEY, IV],
  decrypt: () => [jsonCrypto.encrypt(document(), false, KEY, IV), false, KEY, IV],
  encryptKey: () => [PLAIN, KEY, IV],
  decryptKey: () => [jsonCrypto.encryptKey(PLAIN, KEY, IV), KEY, IV],
})

methods('jsonEncDec', jsonEncDec, {
  encrypt: () => [document(), KEY, { returnBuffer: true }],
  decrypt: () => [jsonEncDec.encrypt(document(), KEY, { returnBuffer: true }), KEY],
})

constructs(Stamp, () => [KEY, 'aes256', 'sha1', IV])
methods('stamp', stamp, {
  generateToken: () => [1e6, document()],
  setupToken: () => [1e6, document()],
  verifyToken: () => [stamp.setupToken(1e6, document())],
  solveToken: () => [stamp.setupToken(1e6, document())],
  signHMAC: () => [PLAIN, KEY],
  testHMAC: () => [stamp.signHMAC(PLAIN, KEY), KEY],
})

methods('timebased', timebased, {
  generateKey: () => [KEY, 60, false],
  generateKeys: () => [KEY, 60, false],
  encrypt: () => [document(), keyHex, 'app'],
  decrypt: () => [timebased.encrypt(PLAIN, keyHex, 'app'), [keyHex, keyHex], 'app'],
  decryptUnauthenticated: () => [timebased.encrypt(PLAIN, keyHex).slice(0, -65), keyHex],
})

const digested = hmacSymmetric.encryptAndDigest(PLAIN, hmacOptions)
methods('hmacSymmetric', hmacSymmetric, {
  generateHmac: () => [PLAIN, { ...hmacOptions }],
  symmetricEncrypt: () => [PLAIN, { ...hmacOptions }],
  symmetricDecrypt: () => [digested.payload, { ...hmacOptions }],
  encryptAndDigest: () => [PLAIN, { ...hmacOptions }],
  decryptAndTest: () => [digested.digest, digested.payload, { ...hmacOptions }],
})

const awaited = (target, name) => promisify(target[name]).bind(target)
const everyKripkeOption = () => ({
  ...kripkeOptions,
  algorithm: 'aes256',
  hmacAlgorithm: 'sha1',
  kdfAlgorithm: 'sha1',
  keyLength: 256,
})
CALLS.push(
  [
    'Kripke.encrypt',
    async (plain, options) => awaited(Kripke, 'encrypt')(plain, options),
    () => [PLAIN, everyKripkeOption()],
  ],
  ['kripke.decrypt', awaited(kripke, 'decrypt'), async () => [await awaited(kripke, 'encrypt')(PLAIN)]],
  ['kripke.generateDerivedKey', awaited(kripke, 'generateDerivedKey'), () => ['c2FsdA==']],
)
methods('kripke', kripke, { sign: () => [PLAIN], verify: () => [kripke.sign('a$b$c')] })

const privateData = () => ({ v: { private: true, v: PLAIN } })
constructs(QuickCrypticoProtocol, () => [{ cipher: encryptor }])
methods('qcp', qcp, { encrypt: () => [privateData()], decrypt: () => [qcp.encrypt(privateData())] })

for (const label of ['gcm', 'chacha', 'cbc', 'siv', 'manager']) {
  const target = HOLDERS[label]
  methods(label, target, {
    encrypt: () => [PLAIN, undefined, 'purpose'],
    decrypt: () => [target.encrypt(PLAIN, { purpose: 'purpose' }), 'purpose'],
    blindIndexes: () => [PLAIN, 'purpose'],
  })
}
methods('manager', HOLDERS.manager, { use: () => ['a'] })
methods('verifier', verifier, {
  sign: () => [PLAIN, '1h', 'purpose'],
  unsign: () => [verifier.sign(PLAIN, '1h', 'purpose'), 'purpose'],
})
methods('hmac', hmac, { generate: () => [PLAIN], compare: () => [PLAIN, hmac.generate(PLAIN)] })
methods('boringnode', boringnode, { base64UrlEncode: () => [PLAIN], base64UrlDecode: () => ['QQ', 'utf8'] })
methods('AESSIV', AESSIV, {
  encryptRaw: () => [keyBytes(), keyBytes(), Buffer.from(PLAIN), [Buffer.from('header')]],
  decryptRaw: () => [keyBytes(), keyBytes(), Buffer.alloc(16), Buffer.alloc(4), [Buffer.from('header')]],
})
constructs(boringnode.Encryption, () => [aes256gcm({ id: 'app', keys: [KEY] })])
constructs(boringnode.Hmac, () => [keyBytes()])
constructs(AES256GCM, () => [{ id: 'app', key: KEY }])
constructs(MessageVerifier, () => [[KEY]])

module.exports = { CALLS, HOLDERS, KEY, IV, SECRET, keyHex }
