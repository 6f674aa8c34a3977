// Steps between an ORM and one of its own methods.

import { failure } from '../errors.js'

type Method = (...args: never[]) => unknown

/** Replaces a method. One that is missing means a version that we do not know, where a write might go unseen. */
export function around<Target extends object, Name extends keyof Target & string>(
  target: Target,
  name: Name,
  replace: (original: Target[Name]) => Target[Name] & ThisType<Target>,
): void {
  if (typeof (target[name] as Method) !== 'function') {
    throw failure('POLYCIPHER_UNSUPPORTED', `This version of the ORM is not supported: it has no ${name}`)
  }
  target[name] = replace(target[name])
}
