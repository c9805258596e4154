/** An exact number: ±0.digits × 10^exponent, with no zero at either end of the digits. */
export interface ExactNumber {
  readonly negative: boolean
  readonly digits: string
  readonly exponent: number
}

const NUMERAL = /^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$/
/** `1e999999999` must not become a gigabyte of zeros. */
const MAX_EXPONENT = 4000

export function parseNumber(text: string): ExactNumber | undefined {
  const [, sign, whole = '', fraction = '', power = '0'] = NUMERAL.exec(text) ?? []
  const all = whole + fraction
  if (!all || Math.abs(Number(power)) > MAX_EXPONENT) return undefined
  const first = all.search(/[1-9]/)
  if (first === -1) return { negative: false, digits: '', exponent: 0 }
  let end = all.length
  while (all[end - 1] === '0') end--
  const exponent = whole.length - first + Number(power)
  return { negative: sign === '-', digits: all.slice(first, end), exponent }
}

export function isInteger({ digits, exponent }: ExactNumber): boolean {
  return exponent >= digits.length
}

/** The shortest spelling with no exponent. */
export function plainDigits({ negative, digits, exponent }: ExactNumber): string {
  const whole = exponent > 0 ? digits.slice(0, exponent).padEnd(exponent, '0') : '0'
  const fraction = exponent < 0 ? '0'.repeat(-exponent) + digits : digits.slice(exponent)
  return `${negative ? '-' : ''}${whole}${fraction && '.'}${fraction}`
}

/** A JavaScript number that prints as the same value, where there is one. */
export function losslessNumber(text: string): number | undefined {
  const number = Number(text)
  if (!Number.isFinite(number)) return undefined
  if (String(number) === text) return number
  const [given, printed] = [parseNumber(text), parseNumber(String(number))]
  return given && given.digits === printed?.digits && given.exponent === printed.exponent
    ? number
    : undefined
}

const EXPONENT_BIAS = 50_000_000

/** Text that sorts as the number does. It starts with 1, 2 or 3. */
export function numberKey({ negative, digits, exponent }: ExactNumber): string {
  if (!digits) return '2'
  const scale = String(EXPONENT_BIAS + (negative ? -exponent : exponent))
  if (!negative) return `3${scale}${digits}`
  return `1${scale}${digits.replace(/\d/g, (digit) => String(9 - Number(digit)))}~`
}
