// For the originals that are constructor functions, which older code extends without `class`.

import { badArgument } from '../errors.js'
import { isObject } from '../values/arguments.js'

type Class = new (...args: never[]) => object
type Decorator = <Base extends Class>(Base: Base, context: ClassDecoratorContext) => Base

/** `Base`, which runs `call` when it is used without `new`. */
export function callable<Base extends Class>(
  Base: Base,
  call: (self: unknown, ...args: ConstructorParameters<Base>) => unknown,
): Base {
  const Callable = new Proxy(Base, {
    apply: (_, self: unknown, args: ConstructorParameters<Base>) => call(self, ...args),
  })
  Object.defineProperty(Base.prototype, 'constructor', { value: Callable })
  return Callable
}

/** Makes a class as ES5 has it: `Base.call(self)` runs `setUp` on `self`, and a mixin can list the methods. */
export function es5Class(setUp: (self: never, ...args: never[]) => void): Decorator {
  return (Base) => {
    for (const holder of [Base, Base.prototype as object]) {
      for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(holder))) {
        if (typeof value === 'function' && name !== 'constructor')
          Object.defineProperty(holder, name, { enumerable: true })
      }
    }
    return callable(Base, (self, ...args) => {
      if (!isObject(self)) throw badArgument(`Call ${Base.name} with new`)
      setUp(self as never, ...args)
    })
  }
}
