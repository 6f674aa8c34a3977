'use strict'
// Generated PHP values. Each is a `recipe` for php/values.php to build, and the `value` that it is in JavaScript.

const { isUtf8 } = require('node:buffer')
const { PhpEnum, PhpObject } = require('polycipher/php')
const { bytes, fc, text } = require('../../support/properties.js')
const { toHex } = require('./php.js')

const made = (kind, content, value) => ({ recipe: [kind, content], value })
const recipes = (items) => items.map((item) => item.recipe)
const values = (items) => items.map((item) => item.value)
const textOrBytes = (buffer) => (isUtf8(buffer) ? buffer.toString() : buffer)

function float(value) {
  const bits = Buffer.alloc(8)
  bits.writeDoubleBE(value)
  return made('float', toHex(bits), value)
}

const integer = fc
  .oneof(
    fc.integer().map(BigInt),
    fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
    fc.constantFrom(2n ** 53n - 1n, 2n ** 53n, -(2n ** 53n)),
  )
  .map((n) => made('int', String(n), Number.isSafeInteger(Number(n)) ? Number(n) : n))

// JavaScript cannot tell a whole float from an integer, so those have a test of their own.
const fractional = fc
  .oneof(
    fc.double(),
    fc.integer().map((n) => n / 1000),
    fc.constantFrom(NaN, Infinity, -Infinity, 1e21, 1e-7, 5e-324),
  )
  .filter((n) => !(Number.isInteger(n) && Math.abs(n) <= 2 ** 63))
  .map(float)

const byteString = fc.oneof(
  text.map((string) => Buffer.from(string)),
  bytes(),
  fc.constant(Buffer.from('";i:1;}')),
)

const scalar = fc.oneof(
  fc.constantFrom(null, true, false).map((literal) => made('literal', literal, literal)),
  integer,
  fractional,
  byteString.map((buffer) => made('string', toHex(buffer), textOrBytes(buffer))),
)

const key = fc
  .oneof(
    fc.string({ unit: 'grapheme', maxLength: 6 }),
    fc.integer({ min: -3, max: 9 }).map(String),
    fc.constantFrom(
      '',
      '__proto__',
      'constructor',
      '007',
      '-0',
      '1.5',
      '9223372036854775807',
      '9223372036854775808',
    ),
    bytes({ maxLength: 4 }),
  )
  .map((name) => Buffer.from(name))

/** In a key that is not UTF-8, each high byte is a lone surrogate. */
const keyText = (buffer) =>
  isUtf8(buffer)
    ? buffer.toString()
    : String.fromCharCode(...Array.from(buffer, (byte) => (byte < 0x80 ? byte : 0xdc00 + byte)))

/** The entries go to PHP in the order that a JavaScript object keeps them. */
function keyed(kind, entries, wrap) {
  const ordered = Object.entries(Object.fromEntries(entries.map((entry) => [keyText(entry[0]), entry])))
  const pairs = ordered.map(([, [name, item]]) => [toHex(name), item.recipe])
  return made(kind, pairs, wrap(Object.fromEntries(ordered.map(([name, [, item]]) => [name, item.value]))))
}

const listIfSequential = (map) =>
  Object.keys(map).every((name, i) => name === String(i)) ? Object.values(map) : map

function account(items) {
  const [name, role, secret, inherited] = values(items)
  const properties = { name, role, secret, 'Shop\\Record::secret': inherited }
  return made('Account', recipes(items), new PhpObject('Shop\\Account', properties))
}

function money(items) {
  const [amount, currency] = values(items)
  return made('Money', recipes(items), new PhpObject('Shop\\Money', { 0: amount, currency }))
}

/** With `withAccounts` off there is no private or protected property, which only `unserialize` can mark. */
function phpValue({ withAccounts }) {
  return fc.letrec((tie) => {
    const item = tie('item')
    const entries = (names) => fc.array(fc.tuple(names, item), { maxLength: 5 })
    return {
      item: fc.oneof(
        { maxDepth: 4, depthSize: 'medium' },
        { arbitrary: scalar, weight: 5 },
        fc.array(item, { maxLength: 5 }).map((items) => made('list', recipes(items), values(items))),
        item.map(({ recipe, value }) => made('twice', recipe, [value, value])),
        entries(key).map((pairs) => keyed('map', pairs, listIfSequential)),
        entries(key.filter((name) => name[0] !== 0)).map((pairs) =>
          keyed('stdClass', pairs, (map) => new PhpObject('stdClass', map)),
        ),
        { arbitrary: fc.tuple(item, item, item, item).map(account), weight: withAccounts ? 1 : 0 },
        fc.tuple(item, item).map(money),
        byteString.map((data) =>
          made('Legacy', toHex(data), new PhpObject('Shop\\Legacy', {}, textOrBytes(data))),
        ),
        fc.constantFrom('Free', 'Pro').map((name) => made('Plan', name, new PhpEnum('Shop\\Plan', name))),
      ),
    }
  }).item
}

module.exports = { float, phpValue }
