'use strict'
// Each format in plain `node:crypto`, one cipher object per value, to stand in for libraries that we cannot install.

const crypto = require('node:crypto')

const CIPHERS = [128, 192, 256].flatMap((bits) =>
  [`aes${bits}`, ...['cbc', 'ctr', 'cfb', 'cfb8', 'ofb'].map((mode) => `aes-${bits}-${mode}`)].map(
    (name) => ({
      name,
      keyBytes: bits / 8,
    }),
  ),
)
const HASHES = [
  'md5',
  'sha1',
  'sha224',
  'sha256',
  'sha384',
  'sha512',
  'sha3-224',
  'sha3-256',
  'sha3-384',
  'sha3-512',
]

const digest = (hash, data) => crypto.createHash(hash).update(data).digest()
const hmac = (hash, key, data, encoding = 'hex') => crypto.createHmac(hash, key).update(data).digest(encoding)
const through = (cipher, data) => Buffer.concat([cipher.update(data), cipher.final()])
const encrypt = (name, key, iv, data) => through(crypto.createCipheriv(name, key, iv), data)
const decrypt = (name, key, iv, data) => through(crypto.createDecipheriv(name, key, iv), data)
const fromHex = (text) => Buffer.from(text, 'hex')
const fromBase64 = (text) => Buffer.from(text, 'base64')

/** A copy with each leaf and each key mapped. `mapLeaf` also learns whether the leaf is in an array. */
function mapTree(value, mapLeaf, mapKey = (key) => key, inArray = false) {
  if (Array.isArray(value)) return value.map((item) => mapTree(item, mapLeaf, mapKey, true))
  if (value === null || typeof value !== 'object') return mapLeaf(value, inArray)
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [mapKey(key), mapTree(item, mapLeaf, mapKey)]),
  )
}

function hexCipher(name, key, iv) {
  return {
    encrypt: (text) => encrypt(name, key, iv, text).toString('hex'),
    decrypt: (hex) => decrypt(name, key, iv, fromHex(hex)).toString(),
  }
}

const laCrypta = (key, seed) => hexCipher('aes-256-cbc', key, digest('sha256', seed).subarray(0, 16))
const quickCrypto = (key, iv) => hexCipher('aes-256-cbc', key, iv)

/** Laravel's payload, from and to its fields, so that a test can respell or damage it. */
const payloadFields = (payload) => JSON.parse(fromBase64(payload))
const payloadOf = (fields) => Buffer.from(JSON.stringify(fields)).toString('base64')

function laravel(key, mode = 'cbc') {
  const name = `aes-${key.length * 8}-${mode}`
  return {
    encrypt(data) {
      const ivBytes = crypto.randomBytes(mode === 'gcm' ? 12 : 16)
      const cipher = crypto.createCipheriv(name, key, ivBytes)
      const [iv, value] = [ivBytes, through(cipher, data)].map((part) => part.toString('base64'))
      return mode === 'gcm'
        ? payloadOf({ iv, value, mac: '', tag: cipher.getAuthTag().toString('base64') })
        : payloadOf({ iv, value, mac: hmac('sha256', key, iv + value), tag: '' })
    },
    decrypt(payload) {
      const { iv, value, mac, tag } = payloadFields(payload)
      const decipher = crypto.createDecipheriv(name, key, fromBase64(iv))
      if (mode === 'gcm') decipher.setAuthTag(fromBase64(tag))
      else if (mac !== hmac('sha256', key, iv + value)) throw new Error('Wrong MAC')
      return through(decipher, fromBase64(value))
    },
    cookiePrefix: (cookie) => `${hmac('sha1', key, `${cookie}v2`)}|`,
  }
}

/** Every leaf decrypts to its text: which texts become other types is for the tests to say. */
function openEncrypto(key, iv) {
  const seal = (leaf) => {
    const cipher = crypto.createCipheriv('aes-256-gcm', key, iv)
    return `${through(cipher, String(leaf)).toString('base64')}.${cipher.getAuthTag().toString('base64')}`
  }
  const open = (leaf) => {
    const [ciphertext, tag] = leaf.split('.').map(fromBase64)
    return through(crypto.createDecipheriv('aes-256-gcm', key, iv).setAuthTag(tag), ciphertext).toString()
  }
  return { encrypt: (data) => mapTree(data, seal), decrypt: (data) => mapTree(data, open) }
}

/** Deterministic, so equal output shows that either side reads the other's. */
function jsonCrypto(secret, secret2) {
  const fit = (text, length) => text.padEnd(length, '#').slice(0, length)
  const cipher = hexCipher('aes-256-ctr', fit(secret, 32), fit(secret2, 16))
  const seal = (leaf, inArray) => {
    if (leaf === null) return inArray ? null : cipher.encrypt('type#null')
    return cipher.encrypt(typeof leaf === 'string' ? leaf : `type#${typeof leaf}:${leaf}`)
  }
  return { encrypt: (data, withKeys) => mapTree(data, seal, withKeys ? cipher.encrypt : undefined) }
}

function jsonEncDec(key) {
  const keyBytes = Buffer.from(key)
  const xor = (bytes) => bytes.map((byte, i) => byte ^ keyBytes[i % keyBytes.length])
  return {
    encrypt: (data) => xor(Buffer.from(JSON.stringify(data))),
    decrypt: (bytes) => JSON.parse(xor(bytes)),
  }
}

/** OpenSSL's EVP_BytesToKey as `crypto.createCipher` called it: MD5, no salt, one round. */
function bytesToKey(password, keyBytes) {
  let block = Buffer.alloc(0)
  let derived = block
  while (derived.length < keyBytes + 16) {
    block = digest('md5', Buffer.concat([block, Buffer.from(password)]))
    derived = Buffer.concat([derived, block])
  }
  return [derived.subarray(0, keyBytes), derived.subarray(keyBytes, keyBytes + 16)]
}

function temporaryStamp(name, key, iv) {
  const cipher = hexCipher(name, ...(iv ? [key, iv] : bytesToKey(key, crypto.getCipherInfo(name).keyLength)))
  return {
    encrypt: (payload) => cipher.encrypt(JSON.stringify(payload)),
    decrypt: (token) => JSON.parse(cipher.decrypt(token)),
  }
}

function timebased(keyHex, appName = 'timebasedcipher') {
  const sign = (text) => `${text}:${hmac('sha256', digest('sha256', `${appName}-hmac:${keyHex}`), text)}`
  const unsigned = (text) => {
    const iv = crypto.randomBytes(16)
    return `${hexCipher('aes-256-cbc', fromHex(keyHex), iv).encrypt(text)}:${iv.toString('hex')}`
  }
  return {
    sign,
    unsigned,
    encrypt: (data) => sign(unsigned(JSON.stringify(data))),
    decrypt(token) {
      const [ciphertext, iv] = token.split(':')
      if (token !== sign(`${ciphertext}:${iv}`)) throw new Error('Wrong MAC')
      return JSON.parse(hexCipher('aes-256-cbc', fromHex(keyHex), fromHex(iv)).decrypt(ciphertext))
    },
  }
}

const timebasedKey = (secret, seconds, now) =>
  digest('sha256', `${secret}:${Math.floor(now / (seconds * 1000) + 1000)}`).toString('hex')

function hmacSymmetric(name, key) {
  return {
    encrypt(data) {
      const iv = crypto.randomBytes(16)
      return `${iv.toString('hex')}:${encrypt(name, key, iv, data).toString('hex')}`
    },
    decrypt: (payload) => decrypt(name, key, ...payload.split(':').map(fromHex)),
  }
}

function kripke(options) {
  const { key, hmacKey, algorithm = 'AES-256-CBC', hmacAlgorithm = 'SHA256' } = options
  const { iterations = 131072, keyLength = 256, kdfAlgorithm = hmacAlgorithm } = options
  const derive = (salt) => crypto.pbkdf2Sync(key, salt, iterations, keyLength / 8, kdfAlgorithm)
  const sign = (text) => (hmacKey ? `${text}$${hmac(hmacAlgorithm, hmacKey, text, 'base64')}` : text)
  return {
    derive,
    sign,
    encrypt(data, iv = crypto.randomBytes(16), salt = crypto.randomBytes(16)) {
      const parts = [encrypt(algorithm, derive(salt), iv, data), iv, salt]
      return sign(parts.map((part) => part.toString('base64')).join('$'))
    },
    decrypt(token) {
      const parts = token.split('$').slice(0, 3)
      if (token !== sign(parts.join('$'))) throw new Error('Wrong signature')
      const [ciphertext, iv, salt] = parts.map(fromBase64)
      return decrypt(algorithm, derive(salt), iv, ciphertext).toString()
    },
  }
}

/** `cipher` has `encrypt` and `decrypt`, of text. */
function qcp(cipher) {
  return {
    encrypt(data) {
      const hidden = {}
      const text = JSON.stringify({ public: data }, (name, value) => {
        if (value?.private !== true) return value
        const id = `${name}[${crypto.randomBytes(5).toString('hex')}]`
        hidden[id] = value
        return id
      })
      const packet = JSON.parse(text)
      return Object.keys(hidden).length > 0
        ? { ...packet, private: cipher.encrypt(JSON.stringify(hidden)) }
        : packet
    },
    decrypt(packet) {
      const hidden = new Map(Object.entries(packet.private ? JSON.parse(cipher.decrypt(packet.private)) : {}))
      return mapTree(packet.public, (leaf) => hidden.get(leaf) ?? leaf)
    },
  }
}

module.exports = {
  CIPHERS,
  HASHES,
  hmac,
  hmacSymmetric,
  jsonCrypto,
  jsonEncDec,
  kripke,
  laCrypta,
  laravel,
  mapTree,
  openEncrypto,
  payloadFields,
  payloadOf,
  qcp,
  quickCrypto,
  temporaryStamp,
  timebased,
  timebasedKey,
}
