'use strict'
// The sentence on why a request has the session that it has.

const assert = require('node:assert/strict')
const { test } = require('node:test')
const { Encryptor } = require('polycipher')
const { cookieStore, databaseStore } = require('polycipher/laravel')
const { serialize } = require('polycipher/php')
const { assertHidesSecrets } = require('../support/refusals.js')
const {
  ATTRIBUTES,
  COOKIE,
  GUARD_HASH,
  ID,
  TOKEN,
  encryptor,
  pair,
  rowOf,
  sessionsIn,
  sessionsWith,
} = require('./support/fixtures.js')

const stranger = new Encryptor({ key: Buffer.alloc(32) })
const usual = sessionsWith(ATTRIBUTES)
const fromQuery = (query) => sessionsIn(databaseStore({ query }))
const foreign = stranger.encryptString(serialize(serialize(ATTRIBUTES)))

const CASES = {
  'no header': [usual, undefined, /has no cookies/],
  'other cookies': [
    usual,
    `${pair('XSRF-TOKEN', TOKEN)}; ${pair(ID, ID)}; a\nb_session=1`,
    /no cookie named "session": check/,
  ],
  'another name': [usual, pair('shop', ID), /but has one named "shop"/],
  'another name and key': [usual, pair('shop-session', ID, stranger), /but has one named "shop-session"/],
  'an unencrypted cookie': [usual, `session=${ID}`, /option except/],
  'a cut cookie': [usual, COOKIE.slice(0, 99), /cut short/],
  'another key': [usual, pair('session', ID, stranger), /another APP_KEY or cipher/],
  'another format': [usual, pair('session', ID, encryptor, { format: 'plain' }), /option format/],
  'another form of id': [usual, pair('session', `7:${ID}`), /idPattern/],
  'no row': [sessionsWith(null), COOKIE, /not in the table/],
  'no second cookie': [sessionsIn(cookieStore()), COOKIE, /not in a second cookie/],
  'an old row': [fromQuery(() => rowOf(ATTRIBUTES, 7300)), COOKIE, /expired.*120 minutes/],
  'a session under another key': [
    sessionsWith(foreign, { encrypt: true }),
    COOKIE,
    /found, but does not decrypt/,
  ],
  'the other serialization': [sessionsWith(ATTRIBUTES, { serialization: 'json' }), COOKIE, /not json/],
  'a wrong encrypt': [sessionsWith(foreign), COOKIE, /fails: The session is encrypted/],
  'a failing store': [
    fromQuery((id) => Promise.reject(new Error(`no table\nfor ${id}`))),
    COOKIE,
    /fails: .*no table/,
  ],
  'a guest': [sessionsWith({ _token: TOKEN }), COOKIE, /a guest's/],
  'another guard': [
    sessionsWith({ [`login_admin_${GUARD_HASH}`]: 1 }),
    COOKIE,
    /"admin" and not through the guard "web"/,
  ],
  'a user': [usual, COOKIE, /live, and names a user/],
}

for (const [name, [sessions, header, expected]] of Object.entries(CASES)) {
  test(name, async () => {
    const sentence = await sessions.explain(header)
    assert.match(sentence, expected)
    assert.match(sentence, /^[A-Z](?:(?!\. ).)*\.$/)
    assert.doesNotMatch(sentence, new RegExp(`${ID}|${TOKEN}|eyJ`))
    assertHidesSecrets(sentence)
  })
}
