'use strict'
// Settings from an app's folder. interop/config.test.js compares the expressions with PHP's.

const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const { describe, test } = require('node:test')
const { pathToFileURL } = require('node:url')
const { Encryptor } = require('polycipher')
const { LaravelSessions, cookieStore } = require('polycipher/laravel')
const { serialize } = require('polycipher/php')
const { fc } = require('../support/properties.js')
const { assertHidesSecrets, refusal } = require('../support/refusals.js')
const { setEnvironment } = require('../support/surroundings.js')
const {
  APP_KEY,
  ATTRIBUTES,
  GUARD_HASH,
  ID,
  LOGIN,
  USER,
  appFolder,
  encryptor,
  findUser,
  pair,
  redisWith,
  rowOf,
} = require('./support/fixtures.js')

const php = (entries, before = '') =>
  `<?php\nuse Illuminate\\Support\\Str;\n${before}\nreturn [\n${entries}\n];\n`
const NAME = "env('APP_NAME', 'laravel')"
const asksFor = (option) => refusal('BAD_ARGUMENT', new RegExp(`(Pass|or) the option ${option}\\b`))

/** An app on Redis that has each config file. */
function withFiles(version, cookie, cachePrefix, redisPrefix) {
  return {
    version,
    'config/session.php': php(
      `'driver' => env('SESSION_DRIVER', 'file'), 'lifetime' => 120, 'same_site' => 'lax', 'files' => storage_path('sessions'), 'cookie' => env('SESSION_COOKIE', ${cookie})`,
    ),
    'config/cache.php': php(`'prefix' => env('CACHE_PREFIX', ${cachePrefix})`),
    'config/database.php': php(`'redis' => ['options' => ['prefix' => env('REDIS_PREFIX', ${redisPrefix})]]`),
  }
}
const underscored = (version, end) =>
  withFiles(
    version,
    `Str::slug(${NAME}, '_').'_session'`,
    `Str::slug(${NAME}, '_').'${end}'`,
    `Str::slug(${NAME}, '_').'_database_'`,
  )
const dashed = (version, cookie) =>
  withFiles(
    version,
    cookie,
    `Str::slug((string) ${NAME}).'-cache-'`,
    `Str::slug((string) ${NAME}).'-database-'`,
  )

/** Laravel 12 with no config files unless `app` has some, and a session in Redis. */
function open(t, app, options, stored) {
  const redis = redisWith(stored)
  const env = { APP_NAME: 'My Shop', SESSION_DRIVER: 'redis', ...app.env }
  return {
    redis,
    sessions: LaravelSessions.fromApp(appFolder(t, { version: 'v12.40.1', ...app, env }), {
      redis,
      ...options,
    }),
  }
}

const withSession = (entries, before) => ({ 'config/session.php': php(entries, before) })
const withBootstrap = (code, version = 'v13.1.0') => ({
  version,
  'bootstrap/app.php': `<?php return Application::configure(basePath: dirname(__DIR__))->withMiddleware(function (Middleware $m): void { ${code} })->create();`,
})
const HEADER = pair('my_shop_session', ID)
const cookieOf = async ({ sessions }) => /named "(.*?)"/.exec(await sessions.explain('a=b'))[1]

async function prefixOf(opened) {
  await opened.sessions.read(pair(await cookieOf(opened), ID))
  return opened.redis.keys[0].replace(ID, '')
}

describe('the names of each version', () => {
  for (const [name, app, cookie, prefix] of [
    ['8', underscored('v8.83.27', '_cache'), 'cafe_acme_session', 'cafe_acme_database_cafe_acme_cache:'],
    ['10', underscored('v10.48.0', '_cache_'), 'cafe_acme_session', 'cafe_acme_database_cafe_acme_cache_:'],
    [
      '10 with no cache prefix',
      { ...underscored('v10.48.0', '_cache_'), env: { CACHE_PREFIX: '' } },
      'cafe_acme_session',
      'cafe_acme_database_',
    ],
    [
      '8 upgraded to 11',
      underscored('v11.0.0', '_cache'),
      'cafe_acme_session',
      'cafe_acme_database_cafe_acme_cache',
    ],
    [
      '12.1',
      dashed('v12.20.0', `Str::snake((string) ${NAME}).'_session'`),
      'café_a_c_m_e_session',
      'cafe-acme-database-cafe-acme-cache-',
    ],
    [
      '12.3',
      dashed('v12.30.0', `Str::slug((string) ${NAME}).'-session'`),
      'cafe-acme-session',
      'cafe-acme-database-cafe-acme-cache-',
    ],
    ['11 with no files', { version: 'v11.9.0' }, 'cafe_acme_session', 'cafe_acme_database_cafe_acme_cache_'],
    [
      '13 with no files',
      { version: 'v13.0.0' },
      'café_a_c_m_e_session',
      'cafe-acme-database-cafe-acme-cache-',
    ],
    [
      '13.19 with session.prefix',
      { version: 'v13.19.9', ...withSession("'prefix' => 's:'") },
      'café_a_c_m_e_session',
      'cafe-acme-database-cafe-acme-cache-',
    ],
    [
      '13.20 with session.prefix',
      { version: 'v13.20.0', ...withSession("'prefix' => 's:'") },
      'café_a_c_m_e_session',
      'cafe-acme-database-s:',
    ],
    [
      'any, with variables',
      { version: 'v14.0.0', env: { SESSION_COOKIE: 'c', REDIS_PREFIX: 'r:', CACHE_PREFIX: 'null' } },
      'c',
      'r:',
    ],
  ]) {
    test(name, async (t) => {
      const opened = open(t, { ...app, env: { APP_NAME: 'Café ACME', ...app.env } })
      assert.deepEqual([await cookieOf(opened), await prefixOf(opened)], [cookie, prefix])
    })
  }
})

describe('a partial copy of an app', () => {
  const stored = { [`storage/framework/sessions/${ID}`]: serialize(ATTRIBUTES) }

  test('with no config files tells no name before 11, nor without a version', (t) => {
    for (const version of ['v10.48.0', undefined]) {
      assert.throws(() => open(t, { version }), asksFor('cookie'))
      assert.throws(() => open(t, { version }, { cookie: 'my_shop_session' }), asksFor('prefix'))
    }
    assert.throws(() => LaravelSessions.fromApp(appFolder(t, {}), { cookie: 'c' }), asksFor('driver'))
  })

  test('needs only the name, and has the file driver before 11', async (t) => {
    const env = { SESSION_COOKIE: 'my_shop_session' }
    for (const [app, options] of [
      [{ version: 'v8.83.27', env }],
      [{ version: 'v10.48.0' }, { cookie: 'my_shop_session' }],
      [
        {
          version: 'v10.48.0',
          'config/session.php': "<?php return ['cookie' => Str::slug('My Shop', '_').'_session'];",
        },
      ],
      [{ env: { ...env, SESSION_DRIVER: 'file', APP_PREVIOUS_KEYS: APP_KEY } }],
    ]) {
      const sessions = LaravelSessions.fromApp(appFolder(t, { ...stored, ...app }), options)
      assert.equal((await sessions.read(HEADER)).userId(), 42)
    }
  })
})

describe('an edited config file', () => {
  test('is followed through comments, variables and expressions', async (t) => {
    for (const [entries, before] of [
      ["/* 'cookie' => 'a', */ 'cookie' => 'right', // 'cookie' => 'b',\n # it's 'cookie' => 'c'"],
      [`'cookie' => 'first', "cookie" => "right", 'nested' => ['cookie' => 'inner'], 'url' => 'http://a/*'`],
      [
        "'cookie' => $start . 'ht', 'other' => fn ($a) => [$a, \"{$a}\"], 'text' => <<<TEXT\n it's ]\n TEXT,",
        "$url = parse_url('a'); $start = 'rig';",
      ],
      ["...['cookie' => env('UNSET') ?: 'right']"],
      ["'cookie' => env('APP_NAME') === 'My Shop' ? \\Illuminate\\Support\\Str::slug('Right') : custom()"],
      ["'cookie' => env('NAMED', custom())"],
      ["'cookie' => 'right', 'lifetime' => intval(env('SESSION_LIFETIME', '120'))"],
    ])
      assert.equal(
        await cookieOf(open(t, { ...withSession(entries, before), env: { NAMED: 'right' } })),
        'right',
        entries,
      )
  })

  test('that we cannot follow names the option, which then serves', async (t) => {
    for (const file of [
      ...[
        'custom()',
        '"a$b"',
        'App\\Names::COOKIE',
        "'a' or 'b'",
        "true ? 'a' : 'b' || 1",
        "env(key: 'A', default: 'a')",
        "Str::slug('商店')",
        "Str::slug('a', '-', 'de')",
        "''",
      ].map((value) => php(`'cookie' => ${value}`)),
      php("'cookie' => 'a', ...require 'more.php'"),
      php("'cookie' => 'a', Keys::NAME => 'b'"),
      php("'cookie' => 'a'", "if (custom()) { return ['cookie' => 'b']; }"),
      php("'cookie' => $a", "$a = 'a'; $a .= 'b';"),
      php("'cookie' => Str::slug('a')", 'use App\\Str;'),
      "<?php return array_merge(['cookie' => 'a'], custom());",
      "<?php return ['cookie' => 'a'",
    ])
      assert.throws(() => open(t, { 'config/session.php': file }), asksFor('cookie'), file)
    assert.equal(await cookieOf(open(t, withSession("'cookie' => custom()"), { cookie: 'given' })), 'given')
  })

  test('names the option for each setting', (t) => {
    const unknown = (file, key, env) => ({ [`config/${file}.php`]: php(`'${key}' => custom()`), env })
    for (const [app, option, value] of [
      [unknown('app', 'key'), 'encryptor', encryptor],
      [unknown('app', 'previous_keys'), 'encryptor', encryptor],
      [unknown('app', 'cipher'), 'cipher', 'aes-256-cbc'],
      [unknown('session', 'driver'), 'driver', 'redis'],
      [unknown('session', 'lifetime'), 'lifetime', 5],
      [unknown('session', 'encrypt'), 'encrypt', false],
      [unknown('session', 'serialization'), 'serialization', 'php'],
      [unknown('session', 'expire_on_close'), 'expireOnClose', false],
      [unknown('session', 'domain'), 'cookieAttributes', { domain: 'shop.example' }],
      [unknown('session', 'files', { SESSION_DRIVER: 'file' }), 'path', '.'],
      [unknown('session', 'store'), 'prefix', ''],
      [unknown('cache', 'prefix'), 'prefix', ''],
      [unknown('database', 'redis'), 'prefix', ''],
      [unknown('auth', 'defaults'), 'guard', 'web'],
      [
        {
          'config/auth.php': php(
            "'defaults' => ['guard' => 'api'], 'guards' => ['api' => ['driver' => 'jwt']]",
          ),
        },
        'guard',
        'web',
      ],
      [{ ...withBootstrap("$m->useStoragePath('/tmp');"), env: { SESSION_DRIVER: 'file' } }, 'path', '.'],
      [
        withBootstrap("$app->loadEnvironmentFrom('.env.other');"),
        'env',
        { APP_KEY, SESSION_DRIVER: 'cookie' },
      ],
      [withBootstrap('$m->encryptCookies(except: [Names::THEME]);'), 'except', []],
      [withBootstrap('if (custom()) { $m->preventRequestForgery(originOnly: true); }'), 'csrf', 'token'],
      [withBootstrap('Middleware\\PreventRequestForgery::useOriginOnly();'), 'csrf', 'origin'],
      [
        {
          version: 'v13.1.0',
          'app/Providers/AppServiceProvider.php':
            '<?php class A { function boot() { PreventRequestForgery::allowSameSite(); } }',
        },
        'allowSameSite',
        true,
      ],
      [underscored('v7.21.0', '_cache'), 'format', 'plain'],
      [{ ...underscored('v10.0.0', '_cache'), version: undefined }, 'prefix', ''],
      [{ version: 'dev-master', env: { APP_NAME: 'ACME', SESSION_DRIVER: 'cookie' } }, 'cookie', 'c'],
      [{ version: 'v14.0.0', env: { SESSION_DRIVER: 'cookie' } }, 'cookie', 'c'],
    ]) {
      assert.throws(() => open(t, app), asksFor(option), option)
      assert.ok(open(t, app, { [option]: value }).sessions instanceof LaravelSessions)
    }
  })

  test('of any text gives a reader or an error of ours', (t) => {
    const folder = appFolder(t, { version: 'v12.0.0', env: { SESSION_DRIVER: 'cookie' }, ...withSession('') })
    const pieces = [
      'env',
      'Str::slug',
      'explode',
      '(int)',
      "'a'",
      '1',
      '$a',
      'null',
      '()',
      "('a')",
      '[]',
      '[',
      ']',
      '(',
      ')',
      ...'? : ?? . ! - , => ... ; " /* ::'.split(' '),
    ]
    const attempt = (value) => {
      fs.writeFileSync(path.join(folder, 'config/session.php'), php(`'cookie' => ${value}`))
      try {
        LaravelSessions.fromApp(folder)
      } catch (error) {
        assert.equal(error.code, 'POLYCIPHER_BAD_ARGUMENT', error)
      }
    }
    fc.assert(
      fc.property(fc.array(fc.constantFrom(...pieces), { maxLength: 6 }), (list) => attempt(list.join(' '))),
    )
    for (const long of ['['.repeat(1e4) + ']'.repeat(1e4), `${'!'.repeat(1e4)}1`, `${"'a'.".repeat(1e4)}1`])
      attempt(long)
  })
})

describe('the environment', () => {
  test("is the process's, then the .env.x that its APP_ENV names, or else .env", async (t) => {
    const app = {
      env: { APP_ENV: 'staging', SESSION_COOKIE: 'plain' },
      '.env.staging': `APP_KEY=${APP_KEY}\nSESSION_DRIVER=cookie\nSESSION_COOKIE=staged`,
    }
    for (const [variables, expected] of [
      [{}, 'plain'],
      [{ APP_ENV: 'staging' }, 'staged'],
      [{ APP_ENV: 'other' }, 'plain'],
      [{ SESSION_COOKIE: 'outer' }, 'outer'],
    ]) {
      await t.test(expected, async (each) => {
        setEnvironment(each, variables)
        assert.equal(await cookieOf(open(each, app)), expected)
      })
    }
  })

  test('does not count once the config is cached, whose folder must be here', async (t) => {
    const cached = (driver) => ({
      'bootstrap/cache/config.php': `<?php return array ('app' => array ('key' => '${APP_KEY}', 'cipher' => 'AES-256-CBC', 'x' => \\A::__set_state(array())),
        'auth' => array ('defaults' => array ('guard' => 'web')), 'session' => array ('driver' => '${driver}', 'lifetime' => '5', 'cookie' => 'cached', 'domain' => NULL, 'files' => '/not/here'));`,
      '.env': 'not a valid file',
    })
    assert.equal(await cookieOf(open(t, cached('cookie'))), 'cached')
    assert.throws(() => open(t, cached('file')), asksFor('path'))
  })
})

describe('the store', () => {
  test("is the app's folder of files, with its lifetime, also with no composer.lock", async (t) => {
    const folder = appFolder(t, {
      ...underscored(undefined, '_cache'),
      [`storage/sessions/${ID}`]: serialize(ATTRIBUTES),
    })
    const sessions = LaravelSessions.fromApp(pathToFileURL(folder))
    assert.equal((await sessions.read(pair('laravel_session', ID))).userId(), 42)
    assert.equal(
      await LaravelSessions.fromApp(folder, { lifetime: 0, path: folder }).read(pair('laravel_session', ID)),
      null,
    )
  })

  test('is the database from 11 on, which needs a query', async (t) => {
    const folder = appFolder(t, {
      version: 'v11.0.0',
      env: { SESSION_TABLE: 'visits', SESSION_CONNECTION: 'pgsql', SESSION_LIFETIME: '5' },
    })
    assert.throws(
      () => LaravelSessions.fromApp(folder),
      refusal('BAD_ARGUMENT', /table visits of the connection pgsql. Pass the option query/),
    )
    const readAged = (seconds) =>
      LaravelSessions.fromApp(folder, { query: () => rowOf(ATTRIBUTES, seconds) }).read(
        pair('laravel_session', ID),
      )
    assert.deepEqual([(await readAged(200)).userId(), await readAged(400)], [42, null])
  })

  test("in Redis follows the session's connection and cache store", async (t) => {
    const app = {
      'config/cache.php': php(
        "'stores' => ['own' => ['driver' => 'redis', 'prefix' => 'own:'], 'disk' => ['driver' => 'file']]",
      ),
      'config/database.php':
        php(`'redis' => ['options' => ['prefix' => 'all:'], 'default' => [], 'apart' => ['url' => 'redis://a/3', 'options' => ['prefix' => 'apart:']],
        'clusters' => ['options' => ['prefix' => '{c}:'], 'many' => [[]]]]`),
    }
    const under = (env, options) => open(t, { ...app, env }, options)
    assert.equal(await prefixOf(under({ SESSION_STORE: 'own' })), 'all:own:')
    assert.equal(await prefixOf(under({ SESSION_CONNECTION: 'apart' })), 'apart:my_shop_cache_')
    assert.equal(await prefixOf(under({ SESSION_CONNECTION: 'many' })), '{c}:my_shop_cache_')
    assert.throws(() => under({ SESSION_STORE: 'disk' }), asksFor('prefix'))
    assert.throws(
      () => under({ SESSION_CONNECTION: 'apart' }, { redis: undefined }),
      refusal('BAD_ARGUMENT', /option redis.*database 3/),
    )
    assert.throws(
      () => under({}, { redis: { ...redisWith(), options: { keyPrefix: 'node:' } } }),
      asksFor('prefix'),
    )
  })

  test('of another driver is refused, unless one is given', async (t) => {
    const app = { env: { SESSION_DRIVER: 'memcached' } }
    assert.throws(() => open(t, app), refusal('UNSUPPORTED', /memcached.*option driver or store/))
    assert.match(await open(t, app, { store: cookieStore() }).sessions.explain(HEADER), /second cookie/)
  })
})

describe('other settings', () => {
  const userIn = async ({ sessions }, header = HEADER) => (await sessions.read(header))?.userId()

  test('the cipher, encryption and previous keys, which 10 ignores', async (t) => {
    const old = new Encryptor({ key: 'an-application-key-of-32-letters', cipher: 'aes-256-gcm' })
    const app = {
      env: { SESSION_ENCRYPT: 'true', APP_PREVIOUS_KEYS: ',an-application-key-of-32-letters' },
      'config/app.php': php(
        "'key' => env('APP_KEY'), 'cipher' => 'AES-256-GCM', 'previous_keys' => [...array_filter(explode(',', (string) env('APP_PREVIOUS_KEYS', '')))]",
      ),
    }
    const [header, stored] = [
      pair('my_shop_session', ID, old),
      old.encryptString(serialize(serialize(ATTRIBUTES))),
    ]
    assert.equal(await userIn(open(t, app, {}, stored), header), 42)
    assert.equal(await userIn(open(t, { ...app, ...underscored('v10.0.0', '_cache') }), header), undefined)
    for (const env of [
      { APP_KEY: '' },
      { APP_KEY: '${VAULT_APP_KEY}' },
      { APP_PREVIOUS_KEYS: '${VAULT_APP_KEY}' },
    ])
      assert.throws(() => open(t, { env }), refusal('BAD_KEY', /no app key|unexpanded/))
  })

  test('the serialization is pinned', async (t) => {
    const users = []
    for (const app of [{}, withSession("'serialization' => 'json'")])
      for (const stored of [serialize(ATTRIBUTES), JSON.stringify(ATTRIBUTES)])
        users.push(await userIn(open(t, app, {}, stored)))
    assert.deepEqual(users, [42, undefined, undefined, 42])
  })

  test("the default guard, and no fingerprint under Laravel 7's name", async (t) => {
    const stored = serialize({ [LOGIN]: 7, [`login_staff_${GUARD_HASH}`]: 42, password_hash: 'old' })
    const opened = open(t, { env: { AUTH_GUARD: 'staff' } }, {}, stored)
    assert.deepEqual(
      [await userIn(opened), (await opened.sessions.authenticate(HEADER, { findUser })).userId],
      [42, 42],
    )
  })

  test('a remember cookie may have more parts from 9.12', async (t) => {
    const header = pair(`remember_web_${GUARD_HASH}`, `42|${USER.remember_token}|${USER.password}|company`)
    const loginUnder = (version) =>
      open(t, underscored(version, '_cache')).sessions.authenticate(header, { findUser })
    assert.deepEqual([await loginUnder('v9.11.0'), (await loginUnder('v9.12.0')).userId], [null, 42])
  })

  test("the reader has the app's encryptor, and shows no key", (t) => {
    const { sessions } = open(t, {})
    assert.equal(sessions.encryptor.decryptString(encryptor.encryptString('a')), 'a')
    assertHidesSecrets(sessions)
  })

  test('what EncryptCookies is told', async (t) => {
    const inClass = (property) => ({
      'app/Http/Middleware/EncryptCookies.php': `<?php class EncryptCookies extends Middleware { /** $except */ protected ${property}; }`,
    })
    for (const app of [
      inClass("$except = ['my_shop_session']"),
      withBootstrap("$m->encryptCookies(['my_shop_session']);", 'v11.0.0'),
      withBootstrap(
        "$m->api(prepend: [EncryptCookies::class, PreventRequestForgery::class])->encryptCookies(['my_shop_session']);",
      ),
    ])
      assert.equal(await userIn(open(t, app), `my_shop_session=${ID}`), 42)
    assert.equal(
      await userIn(
        open(t, inClass('static $serialize = true')),
        pair('my_shop_session', ID, encryptor, { format: 'prefixed-serialized' }),
      ),
      42,
    )
  })

  test('the CSRF mode', async (t) => {
    const requests = [
      { 'x-csrf-token': 't' },
      { 'sec-fetch-site': 'same-origin' },
      { 'sec-fetch-site': 'same-site' },
    ]
    for (const [app, expected] of [
      [{}, [true, false, false]],
      [withBootstrap('// $m->preventRequestForgery(originOnly: true);\n'), [true, true, false]],
      [
        withBootstrap("$m->preventRequestForgery(except: ['hook/*'], originOnly: true);"),
        [false, true, false],
      ],
      [withBootstrap('$m->preventRequestForgery([], false, true);'), [true, true, true]],
      [withBootstrap('$m->preventRequestForgery(allowSameSite: true);'), [true, true, true]],
    ]) {
      const { sessions } = open(t, app)
      assert.deepEqual(
        requests.map((headers) => sessions.verifyCsrf({ csrfToken: 't' }, headers)),
        expected,
      )
    }
  })

  test('the attributes of the cookies that touch renews', async (t) => {
    for (const [env, expected] of [
      [
        { SESSION_DOMAIN: 'null', APP_URL: 'http://localhost' },
        'Max-Age=7200; Path=/; HttpOnly; SameSite=Lax',
      ],
      [
        { SESSION_DOMAIN: '.shop.example', SESSION_LIFETIME: '5', APP_URL: 'https://shop.example' },
        'Max-Age=300; Domain=.shop.example; Path=/; HttpOnly; Secure; SameSite=Lax',
      ],
      [
        {
          SESSION_EXPIRE_ON_CLOSE: 'true',
          SESSION_PATH: '/a',
          SESSION_HTTP_ONLY: 'false',
          SESSION_SAME_SITE: 'None',
          SESSION_SECURE_COOKIE: 'true',
          SESSION_PARTITIONED_COOKIE: 'true',
        },
        'Path=/a; Secure; Partitioned; SameSite=None',
      ],
    ]) {
      const { sessions } = open(t, { env })
      assert.equal((await sessions.touch(await sessions.read(HEADER)))[0].replace(/^.*?; /, ''), expected)
    }
  })
})

test('a folder that is no app, and an unknown option, are refused', (t) => {
  const folder = appFolder(t, {})
  for (const other of [path.dirname(folder), path.join(folder, 'absent'), '', 7])
    assert.throws(() => LaravelSessions.fromApp(other), refusal('BAD_ARGUMENT', /^folder/))
  assert.throws(
    () => LaravelSessions.fromApp(folder, { client: {} }),
    refusal('BAD_ARGUMENT', /no option client/),
  )
})
