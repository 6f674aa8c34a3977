'use strict'
// A binary for Windows under Wine. It is MinGW's, since the release's MSVC build needs Microsoft's SDK.

const { execFileSync } = require('node:child_process')
const fs = require('node:fs')
const path = require('node:path')
const { test } = require('node:test')
const { buildBinary, toolFolder } = require('../support/binaries.js')
const { assertVectorsPass } = require('../support/stage.js')
const { NODE, startWine } = require('../support/wine.js')

const GCC = 'x86_64-w64-mingw32-gcc'

/** Rust takes its randomness from a library that Wine 8 lacks. This passes the call to the older one. */
const BCRYPT_PRIMITIVES = `
  #include <windows.h>
  #include <ntsecapi.h>
  __declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T length) { return RtlGenRandom(bytes, length); }`

test('every vector passes on a Windows binary', (t) => {
  const folder = toolFolder('windows-binary')
  const gcc = (input, ...args) => execFileSync(GCC, ['-xc', '-', ...args], { cwd: folder, input })
  // napi-rs wants these for MinGW, though it looks Node's functions up at run time.
  fs.writeFileSync(path.join(folder, 'libnode.dll'), '')
  fs.writeFileSync(path.join(folder, 'libnode.a'), '!<arch>\n')
  // build-std leaves out these two, which only 32-bit Windows has a use for.
  for (const name of ['rsbegin.o', 'rsend.o']) gcc('', '-c', '-o', name)
  const binary = buildBinary('x86_64-pc-windows-gnu', GCC, { LIBNODE_PATH: folder })

  const env = startWine(t)
  gcc(BCRYPT_PRIMITIVES, '-shared', '-o', `${env.WINEPREFIX}/drive_c/windows/system32/bcryptprimitives.dll`)
  assertVectorsPass(t, { 'polycipher.win32-x64-msvc.node': binary }, NODE, 'win32 x64 native', env)
})
