'use strict'
// PHP serialization.

const assert = require('node:assert/strict')
const { isUtf8 } = require('node:buffer')
const { describe, test } = require('node:test')
const { PhpEnum, PhpObject, serialize, unserialize } = require('polycipher/php')
const { bytes, fc, text } = require('../support/properties.js')
const { SECRET, refusal } = require('../support/refusals.js')

const written = (value) => serialize(value).toString()
const string = (content) => `s:${Buffer.byteLength(content)}:"${content}";`
const malformed = refusal('BAD_PAYLOAD', /^Malformed PHP data: .* byte \d+/)

/** Reads `source`, after checking that it is written back byte for byte. */
function readAndWriteBack(source) {
  const value = unserialize(source)
  assert.deepEqual(serialize(value), Buffer.from(source))
  return value
}

describe('generated values', () => {
  const className = fc.stringMatching(/^[A-Z]\w{0,6}(\\[A-Z]\w{0,6})?$/)
  const binary = bytes().filter((content) => !isUtf8(content))
  const key = fc.oneof(
    text,
    fc.integer().map(String),
    fc.constantFrom('__proto__', 'constructor', '007', '-0'),
  )
  const { value: phpValue } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(
        fc.constantFrom(null, true, false),
        fc.maxSafeInteger(),
        fc.double(),
        fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).filter((big) => !Number.isSafeInteger(Number(big))),
        text,
        binary,
      ),
      fc.array(tie('value'), { maxLength: 4 }),
      // Without the key 0, it cannot be mistaken for a list.
      tie('record').filter((record) => Object.keys(record).length > 0 && !(0 in record)),
      fc.tuple(className, tie('record')).map((parts) => new PhpObject(...parts)),
      fc.tuple(className, fc.oneof(text, binary)).map(([name, data]) => new PhpObject(name, {}, data)),
      className.map((name) => new PhpEnum(name, 'Pro')),
    ),
    record: fc.dictionary(
      key.filter((name) => !name.startsWith('\0')),
      tie('value'),
      { maxKeys: 4, noNullPrototype: true },
    ),
  }))

  test('come back equal', () =>
    fc.assert(fc.property(phpValue, (value) => assert.deepEqual(readAndWriteBack(serialize(value)), value))))

  test('are refused when cut short anywhere', () =>
    fc.assert(
      fc.property(phpValue, fc.nat(), (value, cut) => {
        const whole = serialize(value)
        assert.throws(() => unserialize(whole.subarray(0, cut % whole.length)), malformed)
      }),
    ))
})

describe('scalars', () => {
  const spellings = {
    'N;': null,
    'b:0;': false,
    'i:-9007199254740991;': -Number.MAX_SAFE_INTEGER,
    'i:9007199254740992;': 2n ** 53n,
    'i:-9223372036854775808;': -(2n ** 63n),
    'd:0.1;': 0.1,
    'd:-0;': -0,
    'd:1.0E+25;': 1e25,
    'd:INF;': Infinity,
    'd:-INF;': -Infinity,
    'd:NAN;': NaN,
    's:9:"é";}🔑";': 'é";}🔑',
  }
  for (const [source, value] of Object.entries(spellings)) {
    test(source, () => assert.equal(readAndWriteBack(source), value))
  }

  test('a string that is not UTF-8 is a Buffer', () => {
    assert.deepEqual(readAndWriteBack(Buffer.from('s:2:"\xff\0";', 'latin1')), Buffer.from([0xff, 0]))
  })

  test('input may be any Uint8Array', () => {
    assert.equal(unserialize(new TextEncoder().encode('..i:5;').subarray(2)), 5)
  })
})

describe('arrays', () => {
  test('only the keys 0 to n-1 make an Array', () => {
    assert.deepEqual(unserialize('a:0:{}'), [])
    assert.deepEqual(unserialize('a:2:{i:1;b:1;i:0;N;}'), [null, true])
    assert.deepEqual(readAndWriteBack('a:1:{i:4000000000;N;}'), { 4000000000: null })
    assert.deepEqual(readAndWriteBack('a:2:{i:0;N;s:1:"a";N;}'), { 0: null, a: null })
  })

  test('a key is an int exactly when PHP would make it one', () => {
    for (const key of ['7', '-7', '9223372036854775807'])
      assert.equal(written({ [key]: 1 }), `a:1:{i:${key};i:1;}`)
    for (const key of ['07', '-0', '+7', '7.0', '', '9223372036854775808']) {
      assert.equal(written({ [key]: 1 }), `a:1:{${string(key)}i:1;}`)
    }
  })

  test('__proto__ is an ordinary own key', () => {
    const value = readAndWriteBack('a:1:{s:9:"__proto__";a:1:{s:5:"admin";b:1;}}')
    assert.deepEqual(value, JSON.parse('{"__proto__":{"admin":true}}'))
    assert.equal(value.admin, undefined)
  })

  test('a key that is not UTF-8 is written back as it was', () => {
    assert.deepEqual(
      Object.values(readAndWriteBack(Buffer.from('a:2:{s:1:"\xfe";i:1;s:1:"\xff";i:2;}', 'latin1'))),
      [1, 2],
    )
  })
})

describe('objects', () => {
  const object = (className, ...names) =>
    `O:${className.length}:"${className}":${names.length}:{${names.map((name, i) => `${string(name)}i:${i};`).join('')}}`

  test('names lose their visibility prefix, and get it back after a change', () => {
    const names = ['open', '\0*\0guarded', '\0App\\Cart\0own']
    const cart = readAndWriteBack(object('App\\Cart', ...names))
    assert.deepEqual(cart, new PhpObject('App\\Cart', { open: 0, guarded: 1, own: 2 }))
    cart.properties.own = 9
    cart.properties.added = 3
    assert.equal(written(cart), object('App\\Cart', ...names, 'added').replace('i:2;', 'i:9;'))
  })

  test("private properties of one name both survive, and the class's own keeps the name", () => {
    assert.deepEqual(readAndWriteBack(object('Child', '\0Base\0id', '\0Child\0id')).properties, {
      'Base::id': 0,
      id: 1,
    })
    assert.deepEqual(readAndWriteBack(object('Child', 'id', '\0Base\0id')).properties, {
      id: 0,
      'Base::id': 1,
    })
  })

  test('integer names from __serialize stay integers, and numeric text stays text', () => {
    assert.deepEqual(readAndWriteBack('O:1:"A":2:{i:0;N;s:1:"1";N;}').properties, { 0: null, 1: null })
  })

  test('C: keeps its data, and E: is a PhpEnum', () => {
    assert.deepEqual(readAndWriteBack('C:1:"A":4:{é;}}'), new PhpObject('A', {}, 'é;}'))
    assert.deepEqual(readAndWriteBack('E:12:"App\\Plan:Pro";'), new PhpEnum('App\\Plan', 'Pro'))
  })

  test('no class is looked up', () => {
    assert.deepEqual(
      unserialize(object('Function', '__proto__')),
      new PhpObject('Function', JSON.parse('{"__proto__":0}')),
    )
  })
})

describe('references', () => {
  test('r: is the same object, and takes a number of its own', () => {
    const [first, again, second, secondAgain] = readAndWriteBack(
      'a:4:{i:0;O:1:"A":0:{}i:1;r:2;i:2;O:1:"B":0:{}i:3;r:4;}',
    )
    assert.equal(again, first)
    assert.equal(secondAgain, second)
  })

  test('R: is the same array, and takes no number', () => {
    const [first, again, second, secondAgain] = readAndWriteBack(
      'a:4:{i:0;a:0:{}i:1;R:2;i:2;O:1:"B":0:{}i:3;r:3;}',
    )
    assert.equal(again, first)
    assert.equal(secondAgain, second)
  })

  test('a reference to a scalar is its value', () => {
    assert.deepEqual(unserialize('a:2:{i:0;s:1:"a";i:1;R:2;}'), ['a', 'a'])
  })

  test('cycles are read and written', () => {
    const node = readAndWriteBack('O:4:"Node":1:{s:4:"next";r:1;}')
    assert.equal(node.properties.next, node)
    const loop = { name: 'a' }
    loop.self = loop
    const [read] = unserialize(serialize([loop]))
    assert.equal(read.self, read)
  })

  test('a JavaScript array that appears twice is two PHP arrays', () => {
    const shared = [1]
    assert.equal(written([shared, shared]), 'a:2:{i:0;a:1:{i:0;i:1;}i:1;a:1:{i:0;i:1;}}')
  })
})

describe('JavaScript values', () => {
  test('undefined is left out of an object, and null in an Array', () => {
    assert.equal(written({ a: undefined, b: [undefined] }), 'a:1:{s:1:"b";a:1:{i:0;N;}}')
  })

  test('a Date is its ISO text, and a Buffer a string', () => {
    assert.equal(written(new Date(0)), string('1970-01-01T00:00:00.000Z'))
    assert.equal(written(Buffer.from('é')), string('é'))
  })

  test('a Map is an array in its own order', () => {
    assert.equal(
      written(
        new Map([
          ['b', 1],
          [2, 2],
          ['1', 3],
          ['gone', undefined],
        ]),
      ),
      'a:3:{s:1:"b";i:1;i:2;i:2;i:1;i:3;}',
    )
  })

  test("an instance is O: with its constructor's name, or C: if it has serialize()", () => {
    class Café {
      seats = 2
    }
    class Money {
      serialize() {
        return '5 €'
      }
    }
    assert.equal(written(new Café()), 'O:5:"Café":1:{s:5:"seats";i:2;}')
    assert.equal(written(new Money()), 'C:5:"Money":5:{5 €}')
  })

  const unwritable = {
    'a function': [() => {}, /function/],
    'a symbol': [Symbol(SECRET), /symbol/],
    'a Set': [new Set([SECRET]), /Set/],
    'a bigint over 64 bits': [2n ** 63n, /64 bits/],
    'an invalid Date': [new Date(NaN), /invalid Date/],
    "a Map's object key": [new Map([[{}, SECRET]]), /string or an integer/],
    "a Map's keys that PHP would merge": [
      new Map([
        [1, SECRET],
        ['1', SECRET],
      ]),
      /same key/,
    ],
    'a class without a name': [new PhpObject(''), /needs a name/],
  }
  for (const [title, [value, cause]] of Object.entries(unwritable)) {
    test(`${title} is refused, with its field`, () => {
      const message = new RegExp(`${cause.source}.*\\(field "rows\\[1\\]\\.v"\\)$`)
      assert.throws(() => serialize({ rows: [SECRET, { v: value }] }), refusal('BAD_ARGUMENT', message))
    })
  }
})

describe('malformed input', () => {
  const sources = {
    'an unknown type': 'x:1;',
    'text after the value': `i:5;${SECRET}`,
    'a boolean that is not 0 or 1': 'b:2;',
    'an empty integer': 'i:;',
    'a float that is no number': `d:${SECRET};`,
    'a length in characters': 's:1:"é";',
    'a negative length': `s:-4:"${SECRET}";`,
    'a length far past the input': `s:4000000000:"${SECRET}";`,
    'a count far past the input': 'a:4000000000:{}',
    'more entries than its count': 'a:0:{i:0;N;}',
    'an array as a key': 'a:1:{a:0:{}N;}',
    'an enum without a case': 'E:4:"Plan";',
    'a reference to a later value': 'a:1:{i:0;r:5;}',
    'a reference to value 0': 'a:1:{i:0;R:0;}',
  }
  for (const [title, source] of Object.entries(sources)) {
    test(`${title} is refused, with its position`, () => assert.throws(() => unserialize(source), malformed))
  }

  test('only text and bytes are read', () => {
    assert.throws(() => unserialize(5), refusal('BAD_ARGUMENT', /string or bytes, not number/))
  })
})

test('keys that are added to an Array are written, since an empty map is read as one', () => {
  const session = unserialize('a:2:{s:4:"cart";a:0:{}s:4:"list";a:1:{i:0;N;}}')
  session.cart.sku = 2
  session.list.more = 3
  assert.deepEqual(unserialize(serialize(session)), { cart: { sku: 2 }, list: { 0: null, more: 3 } })
  assert.deepEqual(unserialize(serialize(Object.assign(Array(2), { 1: 'b', more: 3 }))), { 1: 'b', more: 3 })
})

test("a Map is refused as an object's properties, which it would leave empty", () => {
  assert.throws(() => serialize(new PhpObject('A', new Map([['a', 1]]))), refusal('BAD_ARGUMENT', /not Map/))
})
