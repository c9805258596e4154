/** Markup that is known to be safe. Only this file can make one from a value. */
class Markup {
  constructor(readonly text: string) {}
}

export type Html = Markup
export type Child = Html | string | number | false | undefined | readonly Child[]

/** Escapes every value. Attributes must be quoted. */
export function html(template: TemplateStringsArray, ...children: Child[]): Html {
  return new Markup(template.reduce((text, piece, at) => text + write(children[at - 1]) + piece))
}

/** `true` gives a bare attribute, and `false` or nothing gives none. */
export function attributes(
  all: Readonly<Record<string, string | number | boolean | undefined>>,
): Html {
  const given = Object.entries(all).filter(([, value]) => value !== undefined && value !== false)
  return html`${given.map(([name, value]) => (value === true ? html` ${name}` : html` ${name}="${value}"`))}`
}

/** JSON for a script element, which no text in it can end. */
export function scriptData(json: unknown): Html {
  return new Markup(JSON.stringify(json).replaceAll('<', '\\u003c'))
}

function write(child: Child): string {
  if (child === undefined || child === false) return ''
  if (child instanceof Markup) return child.text
  if (typeof child === 'object') return child.map(write).join('')
  return String(child).replace(/[&<>"']/g, (c) => `&#${c.charCodeAt(0)};`)
}
