'use strict'
// Signed URLs, each way between Node and a real Laravel app.

const assert = require('node:assert/strict')
const { test } = require('node:test')
const { Encryptor } = require('polycipher')
const { signUrl, verifySignedUrl } = require('polycipher/laravel')
const { startApp } = require('./support/app.js')
const { Browser } = require('./support/browser.js')

const PARAMETERS = [
  {},
  { name: 'report.pdf', user: '7', note: "x y+z&=?#%20*'()!~" },
  { name: 'a b/Zoë 🔑.pdf', zebra: 'é', Apple: '', 'a-b': '1', a: '2' },
]

for (const APP_KEY of [`base64:${Encryptor.generateRandomKey()}`, 'a raw key of thirty-two letters.']) {
  test(`under ${APP_KEY.startsWith('base64:') ? 'a base64' : 'a raw'} key`, async (t) => {
    const { env, laravel } = await startApp(t, { SESSION_DRIVER: 'file', APP_KEY })
    const encryptor = Encryptor.fromEnv(env)
    const browser = new Browser()
    const answerTo = async (url) => (await browser.get(new URL(url, laravel))).body
    const signedThere = async (name, parameters, expiration, absolute) =>
      (await browser.post(`${laravel}/sign`, { name, parameters, expiration, absolute }, {})).body[0]

    for (const absolute of [true, false]) {
      const kind = absolute ? 'absolute' : 'relative'
      const start = absolute ? laravel : ''

      await t.test(`Laravel accepts our ${kind} URLs until they expire or are changed`, async () => {
        for (const { name = '', ...query } of PARAMETERS) {
          const url = `${start}/files/${name}?${new URLSearchParams(query)}#top`
          const signedFor = (seconds) =>
            signUrl(encryptor, url, { absolute, expiresAt: new Date(Date.now() + seconds * 1000) })
          for (const signed of [signUrl(encryptor, url, { absolute }), signedFor(600)])
            assert.deepEqual(await answerTo(signed), { absolute, relative: !absolute, query })
          for (const bad of [signedFor(-5), signedFor(600).replace('?', '?admin=1&')])
            assert.equal((await answerTo(bad))[kind], false)
        }
        assert.equal((await answerTo(signUrl(encryptor, `${start}/`, { absolute })))[kind], true)
        const list = await answerTo(signUrl(encryptor, `${start}/files?b[]=2&b[]=1&a`, { absolute }))
        assert.deepEqual([list[kind], list.query], [true, { a: '', b: ['2', '1'] }])
      })

      await t.test(`we accept Laravel's ${kind} URLs until they expire or are changed`, async () => {
        for (const [route, parameters] of [['root', {}], ...PARAMETERS.map((each) => ['file', each])]) {
          const urls = await Promise.all(
            [null, 600, -5].map((seconds) => signedThere(route, parameters, seconds, absolute)),
          )
          const verdicts = [...urls, `${urls[0]}&admin=1`].map((url) =>
            verifySignedUrl(encryptor, url, { absolute }),
          )
          assert.deepEqual(verdicts, [true, true, false, false], urls[0])
        }
      })
    }

    await t.test('both write the same URL', async () => {
      const { name, ...query } = PARAMETERS[1]
      const ours = signUrl(encryptor, `${laravel}/files/${name}?${new URLSearchParams(query)}`)
      assert.equal(ours, await signedThere('file', PARAMETERS[1], null, true))
    })
  })
}
