// The types that the parts of the merge share.

import type { NamedNode, Term } from '@rdfjs/types'
import type { ShapeMap } from '../../../access/shape-map.js'
import type { FieldRights } from '../../../access/permissions.js'
import type { Field, Model, Shape } from '../../../model/model.js'
import type { Item, ResourceNode } from '../../../model/tree.js'
import type { EditableGraph } from '../../../rdf/editable-graph.js'
import type { ParsedBody } from '../input.js'
import type { BodyNodes } from './body-nodes.js'
import type { OwnNames } from './own-names.js'
import type { Shown } from './shown.js'

/** Where in a body some values stand, and what may be done there. */
export interface Place {
  readonly path: string
  readonly field: Field | undefined
  /** Whether fields that the body leaves out stay as they are. */
  readonly partial: boolean
  /** Whether the operation's `hydra:expects` leaves this place out, so that it must not change. */
  readonly frozen: boolean
  /** The fields of a nested value that the operation's `hydra:expects` lets change. By default, all. */
  readonly accepted?: Shape
  /** Whether the values are the items of an RDF list. */
  readonly inList?: boolean
  /** Whether JSON gave them in an array. */
  readonly isArray?: boolean
  /**
   * Set if the sender may set this field but not see it. It has the term keys of the field's stored
   * nodes.
   */
  readonly unseen?: ReadonlySet<string>
}

/** A resource that a body embeds, to be written beside the body's own. */
export interface Embedded extends Place {
  readonly draft: ResourceNode
  readonly field: Field
  /** Its IRI, or else a placeholder that stands in the graph until it has one. */
  readonly link: NamedNode
  readonly isPlaceholder: boolean
  /** The resources that the field linked to and the body does not name. It may be one of them. */
  readonly unnamed: readonly string[]
}

/** A link that a body gives as an object with an `@id` and an `@type`. */
export interface TypedLink {
  readonly iri: string
  readonly given: ResourceNode
  readonly field: Field
  readonly path: string
}

/** What the value reader needs of the merge, with callbacks for the work that it hands back. */
export interface ValueContext {
  readonly model: Model
  readonly body: ParsedBody
  readonly names: OwnNames
  readonly rights: FieldRights
  readonly shown: Shown
  readonly bodyNodes: BodyNodes
  readonly graph: EditableGraph
  /** The resource as it is stored. */
  readonly before: ShapeMap
  /**
   * Queues a node to be merged. With no draft, its description is looked for elsewhere in the body.
   */
  readonly visit: (node: Term, place: Place, draft?: ResourceNode) => void
  readonly embed: (embedded: Embedded) => void
  readonly refuse: (path: string, message: string) => undefined
}

/** The children that a body gives in an embedded inverse field. */
export interface Children extends Pick<Place, 'path' | 'partial' | 'frozen' | 'isArray'> {
  readonly field: Field
  readonly items: readonly Item[]
}

export interface MergeOptions extends Pick<
  ValueContext,
  'body' | 'names' | 'rights' | 'shown' | 'bodyNodes'
> {
  /** Whether read-only fields are taken too. */
  readonly trusted: boolean
  /** The operation's own shape, where it takes fewer fields than the class has. */
  readonly accepted: Shape | undefined
  /** The properties that a PUT does not clear. */
  readonly kept: readonly string[]
}
