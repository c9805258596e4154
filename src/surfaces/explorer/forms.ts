// The forms for a resource's operations.

import { couldSet, evaluateFieldRights, mayCall } from '../../access/permissions.js'
import { membershipOf } from '../../description/membership.js'
import { plainValue } from '../../formats/plain.js'
import { urlFor } from '../../model/addresses.js'
import { BUILT_INS } from '../../model/built-ins.js'
import type { Field, Operation, Shape } from '../../model/model.js'
import { narrowerShape } from '../../model/shapes.js'
import { descriptionOf, titleOf } from '../../model/titles.js'
import { entryOf, iriOf } from '../../model/tree.js'
import type { View } from '../../model/view.js'
import { callOf, findOfferedOperations } from '../../operations/offered.js'
import type { OperationContext } from '../../operations/operation-context.js'
import { pause } from '../../util/pacing.js'
import { inputsFor } from './form-inputs.js'
import { attributes, html, type Child, type Html } from './html.js'
import { hrefOf } from './links.js'
import type { Viewer } from './viewer.js'

interface OfferedOperation {
  readonly operation: Operation
  readonly target: string
}

const placeOf = ({ operation: { builtIn } }: OfferedOperation): number =>
  builtIn ? BUILT_INS[builtIn].formOrder : 0

/**
 * Returns a form for each operation that the agent may call on the resource, or on one of its
 * links.
 */
export async function operationForms(
  context: OperationContext,
  viewer: Viewer,
  view: View,
): Promise<Child> {
  const own = (await findOfferedOperations(context, view.resource)).map((operation) => ({
    operation,
    target: view.resource.iri,
  }))
  const offers = [...own, ...(await propertyOffers(context, view))]
    // A form that starts from some of the fields would erase the others.
    .filter(
      ({ operation: { method } }) =>
        !(view.isPartial ? ['GET', 'PUT', 'PATCH'] : ['GET']).includes(method),
    )
    .sort((a, b) => placeOf(a) - placeOf(b))
  const forms: Html[] = []
  for (const offer of offers) {
    forms.push(await formFor(context, viewer, view, offer, `form${forms.length}`))
    await pause()
  }
  return (
    forms.length > 0 &&
    html`<section aria-labelledby="operations">
      <h2 id="operations">Operations</h2>
      ${forms}
    </section>`
  )
}

async function propertyOffers(
  context: OperationContext,
  { resource, node }: View,
): Promise<OfferedOperation[]> {
  const offers = new Map<string, OfferedOperation>()
  for (const [property, operations] of resource.effectiveType.classes
    .toReversed()
    .flatMap((c) => [...c.propertyOperations])) {
    for (const operation of operations) {
      if (!(await mayCall(context, callOf({ target: { resource, property }, operation })))) continue
      for (const target of entryOf(node, property)?.values.map(iriOf) ?? []) {
        if (target) offers.set(`${operation.method} ${target}`, { operation, target })
      }
    }
  }
  return [...offers.values()]
}

async function formFor(
  context: OperationContext,
  viewer: Viewer,
  view: View,
  { operation, target }: OfferedOperation,
  prefix: string,
): Promise<Html> {
  const { model } = context
  const { method, builtIn } = operation
  const [title, description] = [
    titleOf(operation, viewer.languages),
    descriptionOf(operation, viewer.languages),
  ]
  const editing = target === view.resource.iri && ['PUT', 'PATCH'].includes(method)
  const shape = shapeFor(view, operation, editing)
  const { sets } = await evaluateFieldRights(context, view.resource)
  const allowed = editing ? undefined : await couldSet(context, shape)
  // A collection fills in what it asserts of its members.
  const asserted =
    builtIn === 'Create' ? (membershipOf(model, view.resource)?.assertions ?? []) : []
  const settable = (field: Field): boolean =>
    !field.inverse &&
    (allowed ?? sets)(field) &&
    !asserted.some((one) => 'object' in one && one.property === field.property)

  const free = shape?.fields.length === 0 || (!shape && editing)
  const inputs = free
    ? html`<div class="input">
        <label for="${prefix}-body">Body, as JSON</label
        ><textarea id="${prefix}-body" name="" rows="6" data-json spellcheck="false"></textarea>
      </div>`
    : shape && inputsFor({ ...viewer, prefix, settable }, shape, editing ? view.node : undefined)
  const form = {
    action: hrefOf(model, target === view.resource.iri ? urlFor(model, target) : target),
    'data-method': method,
    'data-shown':
      editing &&
      method === 'PUT' &&
      view.resource.revision !== undefined &&
      JSON.stringify(plainValue(view.node)),
    'data-etag':
      target === view.resource.iri &&
      view.resource.revision !== undefined &&
      method !== 'POST' &&
      `"${view.state}.page"`,
    'data-after':
      method === 'DELETE' &&
      hrefOf(
        model,
        view.effectiveType.classes.find((c) => c.collection)?.collection ?? model.entryPoint,
      ),
  }
  return html`<details class="operation"><summary><span class="method ${method.toLowerCase()}">${method}</span> ${title}</summary>
<form method="post" novalidate${attributes(form)}>${description && html`<p>${description}</p>`}${inputs}
<p class="error" role="alert" data-error=""></p><output></output>
<p class="buttons"><button${attributes({ class: method === 'DELETE' && 'danger' })}>${editing ? 'Save' : title}</button></p></form></details>`
}

/**
 * Returns the fields of an operation's form. A narrower `hydra:expects` only selects among the
 * class's own, which say more.
 */
function shapeFor(
  { effectiveType }: View,
  { expects, builtIn }: Operation,
  editing: boolean,
): Shape | undefined {
  if (!builtIn) return expects ?? (editing ? effectiveType.shape : undefined)
  if (!BUILT_INS[builtIn].body) return undefined
  const narrower = narrowerShape(expects, effectiveType)
  return narrower
    ? {
        ...effectiveType.shape,
        fields: effectiveType.shape.fields.filter(({ property }) =>
          narrower.byProperty.has(property),
        ),
      }
    : effectiveType.shape
}
