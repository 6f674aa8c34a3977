'use strict'
// Opens a FieldCipher token with node:crypto alone.

const { createCipheriv, createDecipheriv, hkdfSync } = require('node:crypto')

const hkdf = (key, info, length) => Buffer.from(hkdfSync('sha256', key, '', info, length))
const aes = (key, block) => createCipheriv('aes-256-cbc', key, Buffer.alloc(16)).update(block)
const toBytes = (number, length) => Buffer.from(number.toString(16).padStart(2 * length, '0'), 'hex')
const frame = (...parts) => Buffer.concat(parts.flatMap((part) => [toBytes(part.length, 4), part]))

/** XAES-256-GCM is AES-256-GCM under a key derived, by CMAC, from the first half of the nonce. */
function xaesKey(key, nonce) {
  const l = BigInt(`0x${aes(key, Buffer.alloc(16)).toString('hex')}`)
  const k1 = toBytes(BigInt.asUintN(128, l << 1n) ^ ((l >> 127n) * 0x87n), 16)
  const half = (n) => Buffer.from([0, n, 0x58, 0, ...nonce.subarray(0, 12)].map((byte, i) => byte ^ k1[i]))
  return Buffer.concat([aes(key, half(1)), aes(key, half(2))])
}

const types = {
  s: (bytes) => bytes.toString(),
  n: (bytes) => bytes.readDoubleBE(),
  i: (bytes) => BigInt(bytes.toString()),
  d: (bytes) => new Date(bytes.toString()),
  b: (bytes) => bytes,
  j: (bytes) => JSON.parse(bytes.toString()),
}

/** `key` is the 32 bytes of the key that wrote the token, and `label` its field's dotted path. */
module.exports = function readToken(key, token, label, context = '') {
  const body = Buffer.from(token.slice('pc1.'.length), 'base64url')
  const [id, nonce] = [body.subarray(0, 4), body.subarray(4, 28)]
  if (!id.equals(hkdf(key, 'polycipher 1 key id', 4))) throw new Error('Another key wrote this token')
  const messageKey = xaesKey(hkdf(key, 'polycipher 1 field key', 32), nonce)
  const decipher = createDecipheriv('aes-256-gcm', messageKey, nonce.subarray(12), { authTagLength: 16 })
  decipher.setAAD(frame(id, Buffer.from(label), Buffer.from(context))).setAuthTag(body.subarray(-16))
  const plain = Buffer.concat([decipher.update(body.subarray(28, -16)), decipher.final()])
  return types[String.fromCharCode(plain[0])](plain.subarray(1))
}
