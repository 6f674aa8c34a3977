// Each entry point as a CommonJS project sees it.
import polycipher = require('polycipher')
import boringnode = require('polycipher/boringnode')
import gcm = require('polycipher/boringnode/drivers/aes_256_gcm')
import hmacSymmetric = require('polycipher/hmac-symmetric')
import jsonCrypto, { encryptKey } from 'polycipher/json-crypto'
import jsonEncDec, { type Failure } from 'polycipher/json-enc-dec'
import Kripke = require('polycipher/kripke')
import laCrypta = require('polycipher/la-crypta')
import laravel = require('polycipher/laravel')
import nodeLaravel = require('polycipher/node-laravel-encryptor')
import encrypto = require('polycipher/open-encrypto-object')
import php = require('polycipher/php')
import qcp = require('polycipher/qcp')
import quickCrypto = require('polycipher/quick-crypto')
import Stamp = require('polycipher/temporary-stamp')
import timebased = require('polycipher/timebasedcipher')
import { typeOf } from './expect.cjs'

declare const key: string

const encryptor: polycipher.Encryptor = new nodeLaravel.Encryptor({ key })
const kripkeOptions: Kripke.Options = { key }

typeOf(new boringnode.Encryption(gcm.aes256gcm({ id: 'app', keys: [key] })).decrypt<number>('')).is<
  number | null
>()
typeOf(hmacSymmetric.generateHmac('a')).is<string>()
typeOf(jsonCrypto.encryptKey(1) + encryptKey(1)).is<string>()
typeOf(jsonEncDec.encrypt([1], key)).is<string | Failure>()
typeOf(new Kripke(kripkeOptions).verify('')).is<boolean>()
typeOf(laCrypta.LaCrypta(key, 'seed')).is<polycipher.LaCrypta>()
typeOf(laravel.readCookies(encryptor, 'a=b')).is<Record<string, string | undefined>>()
typeOf(new encrypto.EncryptoService(key, key)).is<polycipher.EncryptoService>()
typeOf(php.serialize([1])).is<Buffer>()
typeOf(new qcp.QuickCrypticoProtocol({ cipher: encryptor }).encrypt([])).is<qcp.Packet>()
typeOf(quickCrypto.cipherValue('a')).is<string>()
typeOf(new Stamp().verifyToken('')).is<boolean>()
typeOf(timebased.generateKey('secret', 60)).is<string>()
