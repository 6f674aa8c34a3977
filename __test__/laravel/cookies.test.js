'use strict'
// Reading and setting Laravel's cookies.

const assert = require('node:assert/strict')
const { IncomingMessage, ServerResponse } = require('node:http')
const { describe, test } = require('node:test')
const { Encryptor } = require('polycipher')
const { laravelCookies, readCookies } = require('polycipher/laravel')
const { fc, text } = require('../support/properties.js')

const KEY = Buffer.alloc(32, 1)
const encryptor = new Encryptor({ key: KEY })
const stranger = new Encryptor({ key: Buffer.alloc(32, 2) })
const BAD_ARGUMENT = { name: 'TypeError', code: 'POLYCIPHER_BAD_ARGUMENT' }

const pair = (name, value, by = encryptor, options = undefined) =>
  `${name}=${encodeURIComponent(by.encryptCookie(name, value, options))}`
const read = (header, options) => ({ ...readCookies(encryptor, header, options) })

function pass({ cookie, options, request = {} } = {}) {
  const req = Object.assign(new IncomingMessage(null), { headers: { cookie } }, request)
  const res = new ServerResponse(req)
  const calls = []
  laravelCookies(encryptor, options)(req, res, (...args) => calls.push(args))
  assert.deepEqual(calls, [[]])
  return { req, res }
}

function attributesOf(name, attributes, request) {
  const { res } = pass({ request })
  res.setLaravelCookie(name, 'value', attributes)
  return res.getHeader('set-cookie')[0].split('; ').slice(1).join('; ')
}

describe('readCookies', () => {
  test('gives the cookies that verify and leaves out the others', () => {
    const header = [
      pair('theme', 'dark'),
      '_ga=GA1.2.3',
      'empty=',
      'no-equals-sign',
      `broken=%E0%A4${'A'.repeat(99)}`,
      pair('foreign', 'x', stranger),
      pair('role', 'admin').replace('role', 'replayed'),
      pair('unprefixed', 'x', encryptor, { format: 'plain' }),
      pair('binary', Buffer.of(0xff)),
      pair('blank', ''),
    ].join('; ')
    assert.deepEqual(read(header), { theme: 'dark', blank: '' })
  })

  test('takes a missing header as no cookies', () => {
    for (const header of [undefined, null, '', ';', '=']) assert.deepEqual(read(header), {})
  })

  test('lets the first of two cookies win, even one that does not verify', () => {
    assert.deepEqual(read(`${pair('a', 'first')}; ${pair('a', 'second')}`), { a: 'first' })
    assert.deepEqual(read(`a=junk; ${pair('a', 'second')}`), {})
    assert.deepEqual(read(`a=; ${pair('a', 'second')}`), {})
  })

  test('reads the shortest payloads, URL-encoded or not', () => {
    const gcm = new Encryptor({ key: KEY, cipher: 'aes-256-gcm' })
    const header = `a=${gcm.encryptString('')}; b=${encodeURIComponent(gcm.encryptString('b'))}`
    assert.deepEqual({ ...readCookies(gcm, header, { format: 'plain' }) }, { a: '', b: 'b' })
  })

  test('passes the cookies in except through, percent-decoded, with + literal', () => {
    const header = `consent=a+b%20c%C3%A9; other=x; ${pair('theme', 'dark')}`
    assert.deepEqual(read(header, { except: ['consent', 'absent'] }), { consent: 'a+b cé', theme: 'dark' })
  })

  test("checks an array cookie's leaf against its whole name", () => {
    const header = [
      pair('a[b]', 'leaf'),
      pair('a[c][0]', 'deep'),
      pair('a[b]', 'x').replace('a[b]', 'a[z]'),
      pair('y', 'x').replace('y', 'a[y]'),
    ]
    assert.deepEqual(read(header.join('; ')), { 'a[b]': 'leaf', 'a[c][0]': 'deep' })
  })

  test("treats the names of Object.prototype as any other's", () => {
    const cookies = readCookies(encryptor, `${pair('__proto__', 'p')}; ${pair('__proto__[admin]', '1')}`)
    assert.deepEqual(Object.entries(cookies), [
      ['__proto__', 'p'],
      ['__proto__[admin]', '1'],
    ])
    assert.equal(cookies.constructor, undefined)
    assert.equal({}.admin, undefined)
  })

  test('never guesses the format', () => {
    const formats = ['prefixed', 'plain', 'serialized']
    const header = formats.map((format) => pair(format, 'v', encryptor, { format })).join('; ')
    assert.deepEqual(read(header), { prefixed: 'v' })
    assert.deepEqual(read(header, { format: 'serialized' }), { serialized: 'v' })
    assert.equal(read(header, { format: 'plain' }).plain, 'v')
    assert.equal(read(header, { format: 'plain' }).serialized, 's:1:"v";')
  })

  test('reads a cookie written under a previous key', () => {
    const rotated = new Encryptor({ key: Buffer.alloc(32, 3), previous_keys: [KEY] })
    assert.equal(readCookies(rotated, pair('a', 'old')).a, 'old')
  })

  test('reports a bad key, and does not take it for a bad cookie', () => {
    const broken = new Encryptor({ key: 'short' })
    assert.throws(() => readCookies(broken, pair('a', 'b')), { code: 'POLYCIPHER_BAD_KEY' })
    assert.throws(() => laravelCookies(broken), { code: 'POLYCIPHER_BAD_KEY' })
  })

  test('refuses bad arguments', () => {
    assert.throws(() => readCookies('base64:key', ''), BAD_ARGUMENT)
    assert.throws(() => readCookies(encryptor, { a: 'b' }), BAD_ARGUMENT)
    assert.throws(() => read('', { except: 'a' }), BAD_ARGUMENT)
    assert.throws(() => read('', { except: [1] }), BAD_ARGUMENT)
    assert.throws(() => read('', { format: 'guess' }), { code: 'POLYCIPHER_UNSUPPORTED' })
  })

  test('finds a genuine cookie in front of any text, and nothing in the text', () => {
    const junk = fc.array(fc.oneof(text, fc.base64String({ minLength: 64 }), fc.constantFrom(';', '=', '%')))
    fc.assert(
      fc.property(junk, (parts) => {
        assert.deepEqual(read(`${pair('a', 'b')}; ${parts.join('')}`), { a: 'b' })
      }),
    )
  })
})

describe('laravelCookies', () => {
  test('sets req.laravelCookies', () => {
    const { req } = pass({ cookie: `${pair('a', 'b')}; c=d; e=f`, options: { except: ['c'] } })
    assert.deepEqual({ ...req.laravelCookies }, { a: 'b', c: 'd' })
    assert.deepEqual({ ...pass().req.laravelCookies }, {})
  })

  test('writes any text so that it reads back, in each format and unencrypted', () => {
    const options = fc.constantFrom({}, { format: 'plain' }, { format: 'serialized' }, { except: ['a[b]'] })
    fc.assert(
      fc.property(fc.oneof(text, fc.constant('x\r\nSet-Cookie: y=z; Domain=a')), options, (value, chosen) => {
        const { res } = pass({ options: chosen })
        res.setLaravelCookie('a[b]', value)
        const [header] = res.getHeader('set-cookie')
        assert.match(header, /^a\[b\]=[\w%.!~*'()-]*; Path=\/; HttpOnly; SameSite=Lax$/)
        assert.deepEqual(read(header.split(';')[0], chosen), { 'a[b]': value })
      }),
    )
  })

  test('adds to the Set-Cookie headers that are there', () => {
    for (const earlier of ['x=1', Object.freeze(['x=1', 'y=2'])]) {
      const { res } = pass({ options: { except: ['a', 'b'] } })
      res.setHeader('Set-Cookie', earlier)
      res.setLaravelCookie('a', '3')
      res.setLaravelCookie('b', '4')
      const pairs = res.getHeader('set-cookie').map((header) => header.split(';')[0])
      assert.deepEqual(pairs, [earlier, 'a=3', 'b=4'].flat())
    }
  })

  test('keeps its defaults unless an attribute replaces them', () => {
    const defaults = 'Path=/; HttpOnly; SameSite=Lax'
    assert.equal(attributesOf('a', { path: undefined, httpOnly: null, sameSite: undefined }), defaults)
    assert.equal(attributesOf('a', { path: '/x', httpOnly: false, sameSite: false }), 'Path=/x')
    assert.equal(
      attributesOf('a', { maxAge: 0, domain: '.example.test', expires: new Date(0), priority: 'high' }),
      'Max-Age=0; Domain=.example.test; Path=/; Expires=Thu, 01 Jan 1970 00:00:00 GMT; HttpOnly; Priority=High; SameSite=Lax',
    )
  })

  test('is Secure over HTTPS, and where browsers require it', () => {
    assert.match(attributesOf('a', {}, { secure: true }), /Secure/)
    assert.match(attributesOf('a', {}, { socket: { encrypted: true } }), /Secure/)
    assert.match(attributesOf('a', { sameSite: 'none' }), /Secure/)
    assert.match(attributesOf('a', { partitioned: true }), /Secure/)
    assert.match(attributesOf('__Host-a'), /Secure/)
    assert.doesNotMatch(attributesOf('a', { secure: false }, { secure: true }), /Secure/)
  })

  test('refuses a name or attribute that could add a header or an attribute, and does not quote it', () => {
    const { res } = pass()
    const refuses = (name, attributes) =>
      assert.throws(() => res.setLaravelCookie(name, 'v', attributes), {
        ...BAD_ARGUMENT,
        message: /^The cookie's (?!.*evil)/s,
      })
    for (const evil of ['a\r\nevil: 1', 'a\nevil', 'a; evil', 'evil\n', 'evil\0', 'evilĊ']) {
      refuses(evil)
      for (const name of ['path', 'domain', 'sameSite', 'priority', 'maxAge', 'expires', 'secure'])
        refuses('a', { [name]: evil })
    }
    for (const name of ['', 'evil=b', 'evil b', 7]) refuses(name)
    refuses('a', { path: { toString: () => '/' } })
    refuses('a', { expires: new Date(NaN) })
    assert.equal(res.getHeader('set-cookie'), undefined)
  })

  test('takes nothing but attributes from the attributes', () => {
    const { res } = pass({ options: { except: ['a'] } })
    const expires = Object.assign(new Date(0), { toUTCString: () => 'now; Domain=evil.test' })
    res.setLaravelCookie('a', 'b c', { name: 'evil', value: 'evil', encode: () => 'evil', expires })
    assert.match(res.getHeader('set-cookie')[0], /^a=b%20c; (?!.*evil)/)
  })

  test('refuses a value that is not text, and a call that is not from a server', () => {
    assert.throws(() => pass().res.setLaravelCookie('a', { b: 1 }), BAD_ARGUMENT)
    assert.throws(() => laravelCookies(encryptor)({}, {}, () => {}), BAD_ARGUMENT)
  })
})
