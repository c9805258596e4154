// The inputs of a form, one for each field.

import { oneOrMany, plainValue } from '../../formats/plain.js'
import type { Field, Model, Shape } from '../../model/model.js'
import { RESERVED } from '../../model/reserved-parameters.js'
import { entryOf, iriOf, type Item, type ResourceNode } from '../../model/tree.js'
import { parametersOf } from '../../operations/query/parameters.js'
import { jsonValue } from '../../rdf/datatypes/literal-values.js'
import { datatypeOf } from '../../rdf/datatypes/table.js'
import { localName } from '../../rdf/iri.js'
import { rdf } from '../../rdf/namespaces.js'
import { attributes, html, type Child, type Html } from './html.js'
import { fieldLabel, isNaming, nodeLabel } from './labels.js'
import { hrefOf, shortIri } from './links.js'

export interface FormContext {
  readonly model: Model
  /** Makes this form's ids differ from the others'. */
  readonly prefix: string
  readonly settable: (field: Field) => boolean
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
  return shape.fields.filter(form.settable).map((field) => {
    const items = (node && entryOf(node, field.property)?.values) ?? []
    const fieldPath = [...above, field]
    const [first] = items
    if (!field.nested?.fields.length || field.many || above.includes(field))
      return inputFor(form, fieldPath, items, node !== undefined)
    const value = first?.termType === 'Node' ? first : undefined
    const inner = inputsFor(form, value?.shape ?? field.nested, value, fieldPath)
    return html`<fieldset>
      <legend>${fieldLabel(field)}</legend>
      ${inner}
    </fieldset>`
  })
}

function inputFor(
  { model, prefix }: FormContext,
  fieldPath: readonly Field[],
  items: readonly Item[],
  editing: boolean,
): Html {
  const field = fieldPath.at(-1) as Field
  const name = fieldPath.map(({ key }) => key).join('.')
  const id = `${prefix}-${name}`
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
  const { control, hint } = controlFor(model, field, items, own)
  const hints = [
    field.description,
    hint,
    editing && !field.readable && 'Leave it empty to keep it.',
  ]
    .filter(Boolean)
    .join(' ')
  return html`<div class="input">
    <label for="${id}"
      >${fieldLabel(field)}${required && html` <span class="muted">(required)</span>`}</label
    >
    ${control}
    <p class="hint" id="${id}-hint">${hints}</p>
    <p class="error" id="${id}-error" data-error="${name}"></p>
  </div>`
}

function controlFor(
  model: Model,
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
  const structured = field.nested?.fields.length ?? field.datatype === rdf.langString
  if (structured || plain.length < items.length || !survivesAsText(field, items)) {
    return { control: jsonArea(field, items, own), hint: 'As JSON.' }
  }
  const many = field.many ? 'Choose any number.' : undefined
  const labelled = (item: Item): string =>
    item.termType === 'Node' ? nodeLabel(model, item) : shortIri(model, iriOf(item) ?? '')
  const picker = pickerFor(model, field)
  if (field.choices.length > 0) {
    return {
      control: selectInput(
        own,
        field.choices.map(({ value }) => [value, field.isIri ? localName(value) : value]),
        plain,
      ),
      hint: many,
    }
  }
  if (picker)
    return {
      control: selectInput(
        { ...own, ...picker },
        items.map((item) => [iriOf(item) ?? '', labelled(item)]),
        plain,
      ),
      hint: many,
    }
  if (group === 'boolean')
    return {
      control: selectInput(
        own,
        YES_OR_NO,
        plain.map((text) => toLexicalForm(text) ?? text),
      ),
    }
  const [value = ''] = plain
  const long = /description|body|text|comment|abstract/i.test(field.key) || /[\r\n]/.test(value)
  if (field.many || (long && group === 'text' && field.readable && !field.isIri)) {
    return {
      control: html`<textarea${attributes({ ...own, rows: 3 })}>\n${plain.join('\n')}</textarea>`,
      hint: field.many ? 'One on each line.' : undefined,
    }
  }
  // Only the inputs that were changed are sent, so a value that its input shortens is not lost.
  return {
    control: html`<input${attributes({ ...own, ...inputAttributes(field), value: toInputValue?.(value) ?? value })} />`,
    hint: input.type === 'datetime-local' ? 'In UTC.' : undefined,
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

/**
 * Returns the attributes by which the page's script fills a select from the collection of a link's
 * class.
 */
export function pickerFor(model: Model, { isIri, range }: Field): Attributes | undefined {
  const target = isIri ? model.classes.get(range ?? '') : undefined
  if (!target?.collection) return undefined
  const { byName, searched } = parametersOf(model, model.effectiveType([target.iri]))
  const naming = target.shape.fields.find(isNaming)?.key
  const search = searched.length > 0 ? RESERVED.search.name : byName.get(naming ?? '')?.name
  return {
    'data-collection': hrefOf(model, target.collection),
    'data-label': naming,
    'data-search': search,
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
  const json = oneOrMany({ property: field.property, field, values: [...items] }, plainValue)
  const text = items.length > 0 ? JSON.stringify(json, undefined, 2) : ''
  return html`<textarea${attributes({ ...own, rows: 6, 'data-json': true, spellcheck: 'false' })}>${text}</textarea>`
}
