// What an app tells its `EncryptCookies` and CSRF middleware, which is in code and not in config.

import { evaluate, newScope } from './evaluate.js'
import type { AppFolder } from './folder.js'
import { type Token, findAll, isGroup, isName, isSign, listed, split } from './tokens.js'
import { UNKNOWN, type Value } from './values.js'

const FORGERY_SETTERS = { originOnly: 'useoriginonly', allowSameSite: 'allowsamesite' }

/** An argument of the call to `method` in `bootstrap/app.php`, or `null` if it is not passed. */
export function bootstrapArgument(app: AppFolder, method: string, name: string, position: number): Value {
  if (app.bootstrap === UNKNOWN) return UNKNOWN
  const code = withoutClassNames(app.bootstrap)
  const isMethod = (token: Token): boolean => isName(token, method.toLowerCase())
  const calls = findAll(code, isMethod)
  if (calls.length === 0) return null
  if (calls.length > 1 || !isGroup(calls[0][0], '(') || isConditional(code, isMethod)) return UNKNOWN
  const args = listed(calls[0][0].inner)
  if (args.some(([first]) => isSign(first, '...'))) return UNKNOWN
  const isNamed = (argument: Token[]): boolean => isSign(argument[1], ':')
  const argument =
    args.find((each) => isNamed(each) && each[0].text === name)?.slice(2) ??
    args.filter((each) => !isNamed(each))[position]
  return argument ? evaluate(argument, newScope(app.helpers)) : null
}

/** `EncryptCookies::class` in a list of middleware is no call of `encryptCookies`. */
function withoutClassNames(tokens: Token[]): Token[] {
  return tokens
    .filter((_, at) => !(isSign(tokens[at + 1], '::') && isName(tokens[at + 2], 'class')))
    .map((token) => ({ ...token, inner: withoutClassNames(token.inner) }))
}

/** Whether the call is within a statement that may not reach it. */
function isConditional(tokens: Token[], isMethod: (token: Token) => boolean): boolean {
  return split(tokens, ';').some((statement) => {
    const at = statement.findIndex((token) => findAll([token], isMethod).length > 0)
    if (at === -1) return false
    // A statement that follows a block has no semicolon before it.
    const own = statement.slice(statement.slice(0, at).findLastIndex((token) => isGroup(token, '{')) + 1, at)
    const branches = (token: Token): boolean =>
      isName(token, 'if', 'else', 'elseif', 'match', 'switch', 'when', 'unless', 'and', 'or') ||
      isSign(token, '?', '&', '|')
    return own.some(branches) || isConditional(statement[at].inner, isMethod)
  })
}

/** An argument of `preventRequestForgery`. The static method behind it may be called anywhere, and is not followed. */
export function forgeryArgument(app: AppFolder, name: keyof typeof FORGERY_SETTERS, position: number): Value {
  const callsSetter = (tokens: Token[] | symbol | undefined): boolean =>
    Array.isArray(tokens) &&
    findAll(tokens, (token) => isName(token, FORGERY_SETTERS[name])).some(([next]) => isGroup(next, '('))
  if ([app.bootstrap, app.tokens('app/Providers/AppServiceProvider.php')].some(callsSetter)) return UNKNOWN
  return bootstrapArgument(app, 'preventRequestForgery', name, position)
}

/** A property of the app's own `EncryptCookies`, which skeletons had up to 10, or `null` if it sets none. */
export function cookiesProperty(app: AppFolder, name: '$except' | '$serialize'): Value {
  const tokens = app.tokens('app/Http/Middleware/EncryptCookies.php') ?? []
  if (tokens === UNKNOWN) return UNKNOWN
  const methods = name === '$except' ? ['except', 'disablefor', 'isdisabled'] : ['serialized']
  const uses = findAll(tokens, (token) => token.kind === 'variable' && token.text === name)
  if (uses.length > 1 || findAll(tokens, (token) => isName(token, ...methods)).length > 0) return UNKNOWN
  if (uses.length === 0) return null
  const [[sign, ...value]] = split(uses[0], ';')
  return isSign(sign, '=') ? evaluate(value, newScope(app.helpers)) : UNKNOWN
}
