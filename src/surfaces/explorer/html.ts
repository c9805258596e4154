// Builds HTML with every value escaped.

/** Markup that is known to be safe. Only this file can make one from a value. */
class Markup {
  constructor(readonly text: string) {}
}

export type Html = Markup
export type Child = Html | string | number | false | undefined | readonly Child[]

/**
 * Tags a template of HTML, and escapes each value put into it. Attribute values must be in quotes.
 */
export function html(template: TemplateStringsArray, ...children: Child[]): Html {
  return new Markup(template.reduce((text, piece, at) => text + write(children[at - 1]) + piece))
}

/** Writes attributes. `true` gives one with no value, and `false` or undefined gives none. */
export function attributes(
  all: Readonly<Record<string, string | number | boolean | undefined>>,
): Html {
  const given = Object.entries(all).filter(([, value]) => value !== undefined && value !== false)
  return html`${given.map(([name, value]) => (value === true ? html` ${name}` : html` ${name}="${value}"`))}`
}

/** Returns JSON that is safe inside a script element. */
export function scriptData(json: unknown): Html {
  return new Markup(JSON.stringify(json).replaceAll('<', '\\u003c'))
}

function write(child: Child): string {
  if (child === undefined || child === false) return ''
  if (child instanceof Markup) return child.text
  if (typeof child === 'object') return child.map(write).join('')
  return String(child).replace(/[&<>"']/g, (c) => `&#${c.charCodeAt(0)};`)
}
