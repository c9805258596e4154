// The inputs of a form, one for each field.

import { plainEntry } from '../../formats/plain.js'
import { inFormOrder, isNaming } from '../../model/fields.js'
import type { Field, Shape } from '../../model/model.js'
import { RESERVED } from '../../model/reserved-parameters.js'
import { descriptionOf } from '../../model/titles.js'
import { entryOf, iriOf, type Item, type ResourceNode } from '../../model/tree.js'
import { parametersOf } from '../../operations/query/parameters.js'
import { jsonValue } from '../../rdf/datatypes/literal-values.js'
import { datatypeOf } from '../../rdf/datatypes/table.js'
import { localName } from '../../rdf/iri.js'
import { rdf } from '../../rdf/namespaces.js'
import { attributes, html, type Child, type Html } from './html.js'
import { fieldLabel, linkLabel, nodeLabel } from './labels.js'
import { hrefOf, shortIri } from './links.js'
import { languageRows, textsByLanguage } from './text-inputs.js'
import type { Viewer } from './viewer.js'

export interface FormContext extends Viewer {
  /** Makes this form's ids differ from the others'. */
  readonly prefix: string
  readonly settable: (field: Field) => boolean
}

/** The values that a browser's own inputs can show. Any other, such as a time with a zone, gets a text input. */
const INPUT_FORMS: Readonly<Partial<Record<string, RegExp>>> = {
  date: /^(?!0000)\d{4}-/,
  'datetime-local': /^(?!0000)\d{4}-/,
  time: /^([01]\d|2[0-3]):\d\d:\d\d$/,
  number: /^-?\d*\.?\d+(e[-+]?\d+)?$/i,
}

type Attributes = Parameters<typeof attributes>[0]

/**
 * Returns an input for each field that the agent may set. Nested keys are dotted, as a 422 names
 * them.
 */
export function inputsFor(
  form: FormContext,
  shape: Shape,
  node: ResourceNode | undefined,
  above: readonly Field[] = [],
): Child {
  return inFormOrder(shape.fields)
    .filter(form.settable)
    .map((field) => {
      const items = (node && entryOf(node, field.property)?.values) ?? []
      const fieldPath = [...above, field]
      const [first] = items
      if (!field.nested?.fields.length || field.many || above.includes(field))
        return inputFor(form, fieldPath, items, node !== undefined)
      const value = first?.termType === 'Node' ? first : undefined
      const inner = inputsFor(form, value?.shape ?? field.nested, value, fieldPath)
      return html`<fieldset>
      <legend>${fieldLabel(form, field)}</legend>
      ${inner}
    </fieldset>`
    })
}

function inputFor(
  form: FormContext,
  fieldPath: readonly Field[],
  items: readonly Item[],
  editing: boolean,
): Html {
  const field = fieldPath.at(-1) as Field
  const name = fieldPath.map(({ key }) => key).join('.')
  const id = `${form.prefix}-${name}`
  // A value that is not shown is kept where its input stays empty.
  const required =
    fieldPath.every((step) => step.required) &&
    field.defaults.length === 0 &&
    !(editing && !field.readable)
  const own = {
    id,
    name,
    'aria-required': required && 'true',
    'aria-describedby': `${id}-hint ${id}-error`,
    'data-many': field.many,
  }
  const texts = textsByLanguage(field, items)
  const { control, hint } = texts
    ? {
        control: languageRows(field, fieldLabel(form, field), texts, form.languages),
        hint: undefined,
      }
    : controlFor(form, field, items, own)
  const hints = [
    descriptionOf(field, form.languages),
    hint,
    editing && !field.readable && 'Leave it empty to keep it.',
  ]
    .filter(Boolean)
    .join(' ')
  const label = html`${fieldLabel(form, field)}${required && html` <span class="muted">(required)</span>`}`
  const rest = html`${control}<p class="hint" id="${id}-hint">${hints}</p>
    <p class="error" id="${id}-error" data-error="${name}"></p>`
  const group = { ...own, 'aria-required': undefined, class: 'input', 'data-texts': true }
  return texts
    ? html`<fieldset${attributes(group)}><legend>${label}</legend>${rest}</fieldset>`
    : html`<div class="input"><label for="${id}">${label}</label>${rest}</div>`
}

function controlFor(
  viewer: Viewer,
  field: Field,
  items: readonly Item[],
  own: Attributes,
): { control: Html; hint?: string } {
  const texts = items.map(
    (item) =>
      iriOf(item) ?? (item.termType === 'Literal' && !item.language ? item.value : undefined),
  )
  const { group, input, toLexicalForm, toInputValue } = datatypeOf(field.datatype)
  const plain = texts.filter((text) => text !== undefined)
  if (
    field.datatype === rdf.JSON &&
    !field.many &&
    items.length < 2 &&
    plain.length === items.length
  ) {
    const area = { ...own, rows: 6, 'data-json': 'literal', spellcheck: 'false' }
    return {
      control: html`<textarea${attributes(area)}>\n${plain[0]}</textarea>`,
      hint: 'As JSON.',
    }
  }
  const structured =
    field.nested?.fields.length || field.datatype === rdf.langString || field.datatype === rdf.JSON
  if (structured || plain.length < items.length || !survivesAsText(field, items)) {
    return { control: jsonArea(field, items, own), hint: 'As JSON.' }
  }
  const many = field.many ? 'Choose any number.' : undefined
  const labelled = (item: Item): string =>
    item.termType === 'Node'
      ? nodeLabel(viewer, item)
      : (linkLabel(viewer, iriOf(item) ?? '') ?? shortIri(viewer.model, iriOf(item) ?? ''))
  const picker = field.choices.length > 0 ? undefined : pickerFor(viewer, field)
  const options = new Map(optionsOf(viewer, field))
  // A select cannot show the order of a list.
  if ((picker ?? options.size > 0) && !field.ordered) {
    if (field.isIri)
      for (const item of items)
        options.set(iriOf(item) ?? '', options.get(iriOf(item) ?? '') ?? labelled(item))
    return { control: selectInput({ ...own, ...picker }, [...options], plain), hint: many }
  }
  if (group === 'boolean' && !field.ordered)
    return {
      control: selectInput(
        own,
        YES_OR_NO,
        plain.map((text) => toLexicalForm(text) ?? text),
      ),
    }
  const [value = ''] = plain
  const shown = toInputValue?.(value) ?? value
  const isPlain = shown !== '' && INPUT_FORMS[input.type]?.test(shown) === false
  const long = /description|body|text|comment|abstract/i.test(field.key) || /[\r\n]/.test(value)
  if (field.many || (long && group === 'text' && field.readable && !field.isIri)) {
    return {
      control: html`<textarea${attributes({ ...own, rows: 3 })}>\n${plain.join('\n')}</textarea>`,
      hint: field.many ? 'One on each line.' : undefined,
    }
  }
  // Only the inputs that were changed are sent, so a value that its input shortens is not lost.
  return {
    control: html`<input${attributes({ ...own, ...(!isPlain && inputAttributes(field)), value: isPlain ? value : shown })} />`,
    hint: input.type === 'datetime-local' && !isPlain ? 'In UTC.' : undefined,
  }
}

/** Whether a text input gives the other values back as they are when one is edited. */
function survivesAsText({ many, datatype }: Field, items: readonly Item[]): boolean {
  const survives = (item: Item): boolean =>
    item.termType !== 'Literal' ||
    ((datatype !== undefined || typeof jsonValue(item) === 'string') &&
      !(many ? /[\r\n\0]|^\s*$/ : /[\r\0]/).test(item.value))
  return (many || items.length < 2) && items.every(survives)
}

export const YES_OR_NO: readonly [string, string][] = [
  ['true', 'Yes'],
  ['false', 'No'],
]

export function selectInput(
  own: Attributes,
  options: readonly (readonly [string, string])[],
  chosen: readonly string[],
): Html {
  const strays = chosen
    .filter((value) => !options.some(([known]) => known === value))
    .map((value) => [value, value] as const)
  const all = [...(own['data-many'] ? [] : [['', ''] as const]), ...options, ...strays]
  return html`<select${attributes({ ...own, multiple: own['data-many'] })}>${all.map(
    ([value, text]) =>
      html`<option${attributes({ value, selected: chosen.includes(value) })}>${text}</option>`,
  )}</select>`
}

/** Returns the values of a field's `sh:in`, or else the codes of its class that the description lists. */
export function optionsOf(viewer: Viewer, { choices, range, nested }: Field): [string, string][] {
  const codes =
    range && choices.length === 0 && !nested?.fields.length
      ? viewer.model.graph.subjects(rdf.type, range)
      : []
  return [...choices, ...codes.filter(({ termType }) => termType === 'NamedNode')].map(
    ({ termType, value }) => [
      value,
      termType === 'NamedNode' ? (linkLabel(viewer, value) ?? (localName(value) || value)) : value,
    ],
  )
}

/**
 * Returns the attributes by which the page's script fills a select from the collection of a link's
 * class.
 */
export function pickerFor({ model }: Viewer, { isIri, range }: Field): Attributes | undefined {
  const target = isIri ? model.classes.get(range ?? '') : undefined
  if (!target?.collection) return undefined
  const { byName, searched } = parametersOf(model, model.effectiveType([target.iri]))
  const naming = target.shape.fields.find(isNaming)?.key
  const search = searched.length > 0 ? RESERVED.search.name : byName.get(naming ?? '')?.name
  return {
    'data-collection': hrefOf(model, target.collection),
    'data-label': naming,
    'data-search': search,
    'data-order': byName.get(`order[${naming}]`)?.name,
  }
}

export function inputAttributes({ datatype, readable, facets }: Field): Attributes {
  const { group, input } = datatypeOf(datatype)
  if (group === 'number') return { ...input, min: facets.minimum, max: facets.maximum }
  return readable || !['text', 'url'].includes(input.type)
    ? input
    : { type: 'password', autocomplete: 'off' }
}

function jsonArea(field: Field, items: readonly Item[], own: Attributes): Html {
  const entry = {
    property: field.property,
    field: { ...field, languageMap: false },
    values: [...items],
  }
  const json = plainEntry(entry)
  const text = items.length > 0 ? JSON.stringify(json, undefined, 2) : ''
  return html`<textarea${attributes({ ...own, rows: 6, 'data-json': true, spellcheck: 'false' })}>${text}</textarea>`
}
