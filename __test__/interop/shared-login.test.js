'use strict'
// A browser between a real Laravel app and examples/laravel-express.js.

const assert = require('node:assert/strict')
const { test } = require('node:test')
const { Encryptor } = require('polycipher')
const { startApp } = require('./support/app.js')
const { Browser } = require('./support/browser.js')
const { startExpressExample } = require('./support/servers.js')

const STORES = {
  file: ['file'],
  SQLite: ['database'],
  cookie: ['cookie'],
  ioredis: ['redis', { NODE_REDIS_CLIENT: 'ioredis' }],
  'node-redis': ['redis'],
}

async function shareLogin(t, settings, nodeSettings) {
  const app = await startApp(t, settings)
  const { env, laravel } = app
  const express = await startExpressExample(t, env, nodeSettings)

  const userAt = async (server, browser) => (await browser.get(`${server}/me`)).body.userId ?? null
  // Express goes first, since Laravel's answer renews or replaces the session.
  const assertBothSee = async (browser, userId) =>
    assert.deepEqual([await userAt(express, browser), await userAt(laravel, browser)], [userId, userId])

  async function logIn(email = 'ada@example.test') {
    const browser = new Browser()
    await browser.get(`${laravel}/me`)
    assert.equal((await browser.post(`${laravel}/login`, { email, password: 'secret' })).status, 200)
    return browser
  }

  await t.test('a guest is no one, with or without a session', async () => {
    const browser = new Browser()
    await assertBothSee(browser, null)
    assert.equal(
      (await browser.post(`${laravel}/login`, { email: 'ada@example.test', password: 'wrong' })).status,
      401,
    )
    await assertBothSee(browser, null)
  })

  await t.test('Express names each user who logged in through the guard', async () => {
    const [ada, zoe] = [await logIn(), await logIn('zoe@example.test')]
    await assertBothSee(ada, 42)
    await assertBothSee(zoe, 43)
  })

  await t.test('the login outlasts a failed validation, whose messages Express reads', async () => {
    const browser = await logIn()
    assert.equal((await browser.post(`${laravel}/profile`, { email: 'Zoë 🔑' })).status, 302)
    assert.deepEqual((await browser.get(`${express}/errors`)).body, { email: ['Zoë 🔑 is no address'] })
    await assertBothSee(browser, 42)
  })

  await t.test('logout ends it, and only the cookie driver cannot revoke a copy', async () => {
    const browser = await logIn()
    const copy = browser.clone()
    await browser.post(`${laravel}/logout`)
    await assertBothSee(browser, null)
    await assertBothSee(copy, env.SESSION_DRIVER === 'cookie' ? 42 : null)
  })

  await t.test('it lasts for the lifetime and no longer', async () => {
    const browser = await logIn()
    await app.age(browser, Number(env.SESSION_LIFETIME) - 5)
    await assertBothSee(browser, 42)
    await app.age(browser, Number(env.SESSION_LIFETIME) + 1)
    await assertBothSee(browser, null)
  })

  await t.test('a real id in a forged cookie is no login', async () => {
    const browser = await logIn()
    const id = app.sessionId(browser)
    const otherKey = new Encryptor({ key: Buffer.alloc(32, 1) })
    for (const forged of [
      id,
      otherKey.encryptCookie(env.SESSION_COOKIE, id),
      Encryptor.fromEnv(env).encryptCookie('theme', id),
    ]) {
      const forger = browser.clone()
      forger.cookies.set(env.SESSION_COOKIE, encodeURIComponent(forged))
      await assertBothSee(forger, null)
    }
  })

  await t.test('both accept the same CSRF headers', async () => {
    const [browser, other] = [await logIn(), await logIn()]
    const tokenOf = async (owner) => (await owner.get(`${laravel}/me`)).body.csrfToken
    const xsrfOf = (owner) => decodeURIComponent(owner.cookies.get('XSRF-TOKEN'))
    for (const [headers, statuses] of [
      [{ 'x-csrf-token': await tokenOf(browser) }, [204, 200]],
      [{ 'x-xsrf-token': xsrfOf(browser) }, [204, 200]],
      [{ 'x-csrf-token': await tokenOf(other) }, [419, 419]],
      [{ 'x-xsrf-token': xsrfOf(other) }, [419, 419]],
      [{ 'x-csrf-token': 'wrong', 'x-xsrf-token': xsrfOf(browser) }, [419, 419]],
      [{}, [419, 419]],
    ]) {
      const statusAt = async (server) =>
        (await browser.post(`${server}/theme`, { theme: 'x' }, headers)).status
      assert.deepEqual([await statusAt(express), await statusAt(laravel)], statuses)
    }
  })

  await t.test('each reads a cookie that the other set', async () => {
    const browser = await logIn()
    for (const [writer, reader] of [
      [express, laravel],
      [laravel, express],
    ]) {
      const theme = `a+b; c=%20 "Zoë"\r\n🔑 from ${writer}`
      await browser.post(`${writer}/theme`, { theme })
      assert.equal((await browser.get(`${reader}/me`)).body.theme, theme)
    }
  })
}

for (const [name, [driver, nodeSettings]] of Object.entries(STORES)) {
  for (const encrypt of ['false', 'true']) {
    test(`${name} store, encrypt ${encrypt}`, (t) =>
      shareLogin(t, { SESSION_DRIVER: driver, SESSION_ENCRYPT: encrypt }, nodeSettings))
  }
}

test('a cookie name that is not ASCII is read and renewed', async (t) => {
  const { env, laravel } = await startApp(t, { SESSION_DRIVER: 'file', SESSION_COOKIE: 'café_session' })
  const express = await startExpressExample(t, env)
  const browser = new Browser()
  await browser.get(`${laravel}/enter/42`)
  const before = new Map(browser.cookies)
  assert.equal((await browser.get(`${express}/me`)).body.userId, 42)
  assert.deepEqual([...browser.cookies.keys()], [...before.keys()])
  for (const [name, value] of before) assert.notEqual(browser.cookies.get(name), value)
  assert.equal((await browser.get(`${laravel}/me`)).body.userId, 42)
})
