/**
 * A PHP object. No class is looked up and no code runs.
 *
 * One that `unserialize` made remembers which properties were protected or private, so change it in
 * place: a copy is written back with all of them public.
 */
export class PhpObject {
  /** With its namespace, as in `App\Cart`. */
  className: string
  /** By name, with no visibility prefix. A parent's private property that shares a name is `Parent::name`. */
  // oxlint-disable-next-line no-explicit-any
  properties: Record<string, any>
  /** What a `Serializable` class wrote (`C:`). If present, it is written in place of `properties`. */
  declare data?: string | Uint8Array

  constructor(className: string, properties: Record<string, unknown> = {}, data?: string | Uint8Array) {
    this.className = className
    this.properties = properties
    if (data !== undefined) this.data = data
  }
}

/** A case of a PHP enum. */
export class PhpEnum {
  constructor(
    /** With its namespace, as in `App\Plan`. */
    public className: string,
    /** The case's name, not its backing value. */
    public name: string,
  ) {}
}
