'use strict'
// Installs this folder's package if it is missing or out of date, and puts the built polycipher into it.

const { execFileSync } = require('node:child_process')
const { createHash } = require('node:crypto')
const fs = require('node:fs')
const path = require('node:path')

const ROOT = path.join(__dirname, '..', '..')
const MODULES = path.join(__dirname, 'node_modules')
const STAMP = path.join(MODULES, '.installed')

function npm(args, cwd, env) {
  const shell = process.platform === 'win32'
  execFileSync('npm', args, { cwd, shell, stdio: 'inherit', env: { ...process.env, ...env } })
}

/** Install scripts stay off: those of Prisma and better-sqlite3 would download binaries. */
function installDependencies() {
  const lock = fs.readFileSync(path.join(__dirname, 'package-lock.json'))
  const wanted = `${createHash('sha256').update(lock).digest('hex')} for ABI ${process.versions.modules}`
  if (fs.existsSync(STAMP) && fs.readFileSync(STAMP, 'utf8') === wanted) return
  const prefix = path.join(fs.realpathSync(process.execPath), '..', '..')
  if (!fs.existsSync(path.join(prefix, 'include', 'node', 'node.h'))) {
    throw new Error(
      `better-sqlite3 is compiled against Node's headers, which are not in ${prefix}/include/node`,
    )
  }
  npm(['ci', '--ignore-scripts'], __dirname)
  const build = { npm_config_nodedir: prefix, JOBS: 'max' }
  npm(['run', 'build-release', '--silent'], path.join(MODULES, 'better-sqlite3'), build)
  fs.writeFileSync(STAMP, wanted)
}

/** A copy and not a link, so that it finds the ORMs and drivers that the tests find, as it does for a user. */
function copyPolycipher() {
  const copy = path.join(MODULES, 'polycipher')
  fs.rmSync(copy, { recursive: true, force: true })
  const addons = fs.readdirSync(ROOT).filter((name) => name.endsWith('.node'))
  for (const name of ['package.json', 'index.js', 'index.d.ts', 'bin', 'dist', ...addons]) {
    fs.cpSync(path.join(ROOT, name), path.join(copy, name), { recursive: true })
  }
}

function install() {
  installDependencies()
  copyPolycipher()
}

module.exports = { install }
