'use strict'
// Private PostgreSQL and MariaDB servers, each on a free loopback port and in a temporary folder.

const { execFile, execFileSync, spawn } = require('node:child_process')
const { once } = require('node:events')
const fs = require('node:fs')
const net = require('node:net')
const os = require('node:os')
const path = require('node:path')
const { promisify } = require('node:util')

const STARTUP_LIMIT_MS = 120_000
const PASSWORD = 'secret-password'
const DEBIAN_POSTGRES = '/usr/lib/postgresql'

/** Debian keeps the servers' programs out of a user's PATH. */
function searchPath() {
  const versions = fs.existsSync(DEBIAN_POSTGRES) ? fs.readdirSync(DEBIAN_POSTGRES) : []
  const folders = versions.toSorted((a, b) => b - a).map((version) => `${DEBIAN_POSTGRES}/${version}/bin`)
  return [process.env.PATH, '/usr/sbin', ...folders].join(path.delimiter)
}

async function unusedPort() {
  const probe = net.createServer()
  await once(probe.listen(0, '127.0.0.1'), 'listening')
  const { port } = probe.address()
  await promisify(probe.close).call(probe)
  return port
}

/** A new folder, and the options that run a program in it. Neither server runs as root. */
function newHome(account) {
  const cwd = fs.mkdtempSync(path.join(os.tmpdir(), 'polycipher-'))
  const options = { cwd, env: { PATH: searchPath() } }
  if (process.getuid() !== 0) return options
  const [uid, gid] = ['-u', '-g'].map((flag) => Number(execFileSync('id', [flag, account])))
  fs.chownSync(cwd, uid, gid)
  return { ...options, uid, gid }
}

async function serve({ home, url, prepare, command, ready, stopSignal }) {
  let child
  let closed
  const abandon = () => child?.kill(stopSignal)
  const stop = async () => {
    process.off('exit', abandon)
    abandon()
    await closed
    fs.rmSync(home.cwd, { recursive: true, force: true })
  }
  process.on('exit', abandon)
  try {
    await promisify(execFile)(prepare[0], prepare.slice(1), home)
    child = spawn(command[0], command.slice(1), { ...home, stdio: ['ignore', 'ignore', 'pipe'] })
    closed = new Promise((resolve) => child.on('close', resolve))
    await new Promise((resolve, reject) => {
      let log = ''
      const fail = () => reject(new Error(log))
      setTimeout(fail, STARTUP_LIMIT_MS).unref()
      child.on('error', reject).on('close', fail)
      child.stderr.on('data', (chunk) => {
        log = log.slice(-4096) + chunk
        if (log.includes(ready)) resolve()
      })
    })
  } catch (cause) {
    await stop()
    throw new Error(`${command[0]} did not start. On Debian, run .ci/install-databases`, { cause })
  }
  return { url, stop }
}

/** Each resolves to `{ url, stop }`. The URL names an empty UTF-8 database, and a user who may do anything. */
async function startPostgres() {
  const home = newHome('postgres')
  const port = await unusedPort()
  fs.writeFileSync(path.join(home.cwd, 'password'), PASSWORD, { mode: 0o644 })
  const settings = [
    `port=${port}`,
    'listen_addresses=127.0.0.1',
    'unix_socket_directories=',
    'fsync=off',
    'synchronous_commit=off',
    'full_page_writes=off',
    'deadlock_timeout=100ms',
  ]
  return serve({
    home,
    url: `postgres://tester:${PASSWORD}@127.0.0.1:${port}/postgres`,
    prepare: 'initdb -D data -U tester --pwfile=password -A password -E UTF8 --no-locale --no-sync'.split(
      ' ',
    ),
    command: ['postgres', '-D', 'data', ...settings.map((setting) => `--${setting}`)],
    ready: 'ready to accept connections',
    stopSignal: 'SIGQUIT',
  })
}

async function startMariadb() {
  const home = newHome('mysql')
  const port = await unusedPort()
  const setup = [
    'CREATE DATABASE app CHARACTER SET utf8mb4;',
    `CREATE USER tester@'127.0.0.1' IDENTIFIED BY '${PASSWORD}';`,
    "GRANT ALL ON *.* TO tester@'127.0.0.1' WITH GRANT OPTION;",
  ]
  fs.writeFileSync(path.join(home.cwd, 'setup.sql'), `${setup.join('\n')}\n`, { mode: 0o644 })
  const storage = [
    '--no-defaults',
    `--datadir=${home.cwd}/data`,
    `--tmpdir=${home.cwd}`,
    '--skip-name-resolve',
    '--debug-no-sync',
    '--innodb-flush-method=nosync',
    '--innodb-flush-log-at-trx-commit=0',
    '--innodb-doublewrite=0',
    '--innodb-log-file-size=32M',
  ]
  return serve({
    home,
    url: `mysql://tester:${PASSWORD}@127.0.0.1:${port}/app`,
    prepare: ['mariadb-install-db', ...storage, '--skip-test-db'],
    command: [
      'mariadbd',
      ...storage,
      `--port=${port}`,
      '--bind-address=127.0.0.1',
      `--socket=${home.cwd}/socket`,
      `--init-file=${home.cwd}/setup.sql`,
      '--character-set-server=utf8mb4',
    ],
    ready: 'ready for connections',
    stopSignal: 'SIGKILL',
  })
}

module.exports = { startMariadb, startPostgres }
