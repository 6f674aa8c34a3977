// An AdonisJS app that asks itself for cookies and a signed URL, and shows what it makes of those in its argument.

import { once } from 'node:events'
import { createServer } from 'node:http'
import { defineConfig, drivers } from '@adonisjs/core/encryption'
import { IgnitorFactory } from '@adonisjs/core/factories'

const [driver, given] = process.argv.slice(2)
const encryption = defineConfig({
  default: 'app',
  list: { app: drivers[driver]({ id: 'app', keys: ['a key of thirty-two characters..'] }) },
})
const app = new IgnitorFactory()
  .withCoreProviders()
  .withCoreConfig()
  .merge({ config: { encryption } })
  .create(new URL('./', import.meta.url), { importer: (name) => import(name) })
  .createApp('web')
await app.init()
await app.boot()

const [router, server] = [await app.container.make('router'), await app.container.make('server')]
router.get('/write', ({ response }) => {
  response.encryptedCookie('cart', { items: ['Zoë'] }).cookie('user', 7)
  return router.urlBuilder.signedUrlFor('read', { id: 7 }, { expiresIn: '1h' })
})
router
  .get('/read/:id', ({ request }) => ({
    cart: request.encryptedCookie('cart') ?? null,
    user: request.cookie('user') ?? null,
    isSigned: request.hasValidSignature(),
  }))
  .as('read')
await server.boot()

const listener = createServer((request, response) => server.handle(request, response)).listen(0, '127.0.0.1')
await once(listener, 'listening')
const ask = (url, cookie = '') =>
  fetch(`http://127.0.0.1:${listener.address().port}${url}`, { headers: { cookie } })

if (given) {
  const { url, cookie } = JSON.parse(given)
  console.log(await (await ask(url, cookie)).text())
} else {
  const response = await ask('/write')
  const cookies = response.headers.getSetCookie().map((line) => line.split(';')[0])
  console.log(JSON.stringify({ url: await response.text(), cookie: cookies.join('; ') }))
}
listener.close()
listener.closeAllConnections()
