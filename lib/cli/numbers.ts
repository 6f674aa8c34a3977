import { badPayload } from '../shared/errors.js'

/** A decimal's sign, digits and exponent, the same however it is spelled. */
function normalized(literal: string): string {
  const [, sign = '', whole = '', fraction = '', exponent = '0'] =
    /^(-?)(\d+)(?:\.(\d+))?(?:e(.+))?$/i.exec(literal) ?? []
  const significant = (whole + fraction).replace(/^0+/, '')
  let end = significant.length
  while (significant[end - 1] === '0') end--
  if (end === 0) return '0'
  return `${sign}${significant.slice(0, end)}e${Number(exponent) - fraction.length + significant.length - end}`
}

/** Whether reading `literal` as a double and writing it again gives the same number. */
export function fitsDouble(literal: string): boolean {
  if (literal.length < 16 && !/e/i.test(literal)) return true
  const value = Number(literal)
  return Number.isFinite(value) && normalized(String(value)) === normalized(literal)
}

/** Refuses valid JSON in which `JSON.parse` would round a number. */
export function assertExactNumbers(json: string): void {
  // One escape or quote at a time, because a pattern for whole strings overflows on long ones.
  let inString = false
  for (const [token] of json.matchAll(/\\.|"|-?\d[\d.e+-]*/gi)) {
    if (token === '"') inString = !inString
    else if (!inString && !fitsDouble(token)) {
      throw badPayload('A number has more digits than a double holds. Write it as a string to keep it exact')
    }
  }
}
