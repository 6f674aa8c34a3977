// Tells a key from the text that stands in for one until a shell, template or secret store replaces it.

import { badKey } from '../../errors.js'

/** `${NAME}` and `${NAME:-default}`, which count anywhere in a value. */
const BRACED = /\$\{(?:[\w.]+|[A-Z_][A-Z\d_]+:?[-=?+][^{}]*)\}/

/** A random raw key can hold these signs, so each counts only as a whole key. */
const STAND_INS = [
  /^\$(?:[A-Z_][A-Z\d_]*|[a-z]+(?:_[a-z\d]+)+|[Ee]nv:\w+)$/, // sh, PowerShell
  /^\$(?:\{.+\}|\(.+\))$/, // sh, Kubernetes, GitHub Actions, Serverless
  /^%(?:[A-Z_][A-Z\d_]*|[a-z]+(?:[_.][a-z\d]+)+|env\(.+\))%$/, // cmd, Symfony
  /^(?:\{\{.+\}\}|<%.+%>|#\{[\w.]+\}#?)$/, // Helm, Ansible, ERB, Octopus
  /^(?:op:\/\/|arn:aws:|bref-ssm:|@Microsoft\.KeyVault\()/, // secret stores
]

function isStandIn(text: string): boolean {
  const bare = text.trim().replace(/^["']?(?:base64:)?|["']$/g, '')
  return STAND_INS.some((pattern) => pattern.test(bare))
}

/**
 * Refuses a variable that did not arrive as the key, or comma-separated keys, that was meant: a reference
 * that nothing expanded, or text that lost bytes to its encoding. Either can have the length of a raw key.
 */
export function assertExpanded(name: string, value: string): void {
  const keys = value.split(',')
  if (BRACED.test(value) || isStandIn(value) || keys.some(isStandIn)) {
    throw badKey(
      `${name} holds an unexpanded reference in place of a key. Set it to the key itself, or define the ` +
        'variable that it refers to and read the file with loadEnv, since node --env-file expands nothing',
    )
  }
  // Base64 skips such a character, and has the wrong length if one of its own was lost.
  if (keys.some((key) => key.includes('\ufffd') && !key.trimStart().startsWith('base64:'))) {
    throw badKey(`${name} holds bytes that are not UTF-8, which would change the key. Save it as UTF-8`)
  }
}
