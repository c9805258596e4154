// The compiled description: classes, fields, operations and rules, as lookup tables.

import type { DatasetCore, Quad, Term } from '@rdfjs/types'
import type { Diagnostic } from '../errors/diagnostics.js'
import type { Graph } from '../rdf/graph.js'
import type { JsonObject } from '../rdf/json.js'
import type { BuiltIn } from './built-ins.js'
import type { FilterKind } from './filters.js'
import type { Path, Sort } from './query.js'
import type { Titled } from './titles.js'
import type { UriTemplate } from './uri-template.js'

export const GENERATORS = ['CreationTime', 'ModificationTime', 'Agent'] as const
export const DELETE_POLICIES = ['Restrict', 'Cascade', 'Unlink'] as const
export const HOOK_POINTS = [
  'BeforeQuery',
  'AfterRead',
  'BeforeValidate',
  'BeforeWrite',
  'AfterWrite',
] as const
export type HookPoint = (typeof HOOK_POINTS)[number]

/** A function in the user's code. Whoever calls it knows what it takes. */
export type UserFunction = (...args: unknown[]) => unknown

export interface Code {
  /** The link as the author wrote it, for messages. */
  readonly label: string
  /**
   * The linked functions. There are several only for a handler that is a chain of Express
   * middleware.
   */
  readonly functions: readonly UserFunction[]
}

export type Rule =
  | { readonly is: 'anyone' }
  | { readonly is: 'authenticated' }
  | { readonly is: 'role'; readonly role: string }
  | { readonly is: 'owner'; readonly property: string }
  | { readonly is: 'code'; readonly decide: UserFunction }
  | { readonly is: 'all'; readonly of: readonly Rules[] }

/** A list of alternatives: access is granted if any one rule grants it. */
export type Rules = readonly Rule[]

/** A field's constraints that JSON Schema can express, under JSON Schema's names. */
export type Facets = Readonly<
  Partial<
    Record<
      'minimum' | 'maximum' | 'exclusiveMinimum' | 'exclusiveMaximum' | 'minLength' | 'maxLength',
      number
    >
  >
> & { readonly pattern?: string }

/** One alternative of a field's `sh:or`. With no datatype and no link, it takes any value. */
export interface Branch {
  readonly datatype: string | undefined
  readonly isIri: boolean
  readonly range: string | undefined
  readonly choices: readonly Term[]
  /** Whether a value is within its bounds and lengths, and matches its pattern. */
  readonly admits: (value: Term) => boolean
}

/** One property of a shape, with all that the description says about it. */
export interface Field extends Titled {
  /** Its name in JSON. */
  readonly key: string
  readonly property: string
  /** Whether its values are the resources that link here by the property. */
  readonly inverse: boolean
  /** For an inverse field served as a collection: the property that links to that collection. */
  readonly subcollection: string | undefined
  readonly many: boolean
  /** Whether its values are the items of one RDF list. */
  readonly ordered: boolean
  readonly required: boolean
  readonly datatype: string | undefined
  /** Whether a value of another datatype is stored as it is, since that constraint only warns. */
  readonly isLenient: boolean
  /** The kinds of value that it takes, where no one datatype or class says so. */
  readonly branches: readonly Branch[]
  /**
   * Whether its texts have language tags. `allowed` is for a field of any literals, and `unstated` for
   * one that takes nested values as well.
   */
  readonly tags: 'expected' | 'allowed' | 'unstated' | 'refused'
  /** The languages of its `sh:languageIn`. */
  readonly languages: readonly string[]
  /** Whether JSON shows its texts by language. */
  readonly languageMap: boolean
  /** Whether it has at most one text in each language. */
  readonly uniqueLang: boolean
  /** Whether its values are IRIs. */
  readonly isIri: boolean
  /** The class of its values. */
  readonly range: string | undefined
  /** The shape of values that live inside the resource. */
  readonly nested: Shape | undefined
  /** By class, the shapes of nested values that have more than `nested`, as a subclass's do. */
  readonly variants: ReadonlyMap<string, Shape>
  /** Whether an `sh:node` constrains its values, linked resources too. */
  readonly checksTarget: boolean
  readonly choices: readonly Term[]
  readonly facets: Facets
  readonly defaults: readonly Term[]
  readonly filters: readonly FilterKind[]
  readonly sortable: boolean
  /** Whether it sorts without regard to case and accents. */
  readonly sortsFolded: boolean
  readonly unique: boolean
  readonly embed: boolean
  readonly readable: boolean
  readonly writable: boolean
  /**
   * Every list must grant, in addition to the resource's rules. There are several where several
   * classes declare the field.
   */
  readonly readRules: readonly Rules[]
  readonly writeRules: readonly Rules[]
  readonly generated: (typeof GENERATORS)[number] | undefined
  readonly onDelete: (typeof DELETE_POLICIES)[number]
  readonly deprecated: boolean
  /** Its `sh:order`, by which forms arrange their inputs. */
  readonly position: number | undefined
  /** The property shapes that declare it, the most specific first. */
  readonly declarations: readonly Term[]
}

/** The fields and SHACL constraints of a class or of a nested value. */
export interface Shape {
  /** The SHACL shapes that its instances must conform to. */
  readonly constraints: readonly Term[]
  /** If there are none, the shape is open and accepts any property. */
  readonly fields: readonly Field[]
  readonly byKey: ReadonlyMap<string, Field>
  /** The forward fields, by property. */
  readonly byProperty: ReadonlyMap<string, Field>
  /** The index in `fields` of each forward field, by property. */
  readonly positions: ReadonlyMap<string, number>
  /** For a shape with `sh:closed`: the properties that it allows beside its fields. */
  readonly closedBut?: ReadonlySet<string>
}

/** A field of a class, or of a value nested in it. */
export interface PlacedField {
  readonly owner: ApiClass
  readonly field: Field
  readonly path: Path
  /** The JSON keys along the path, dotted. */
  readonly key: string
  /** Whether the path has a field that only nested values of some class have. */
  readonly isVariant: boolean
}

/** One method of a class or of a property, served by a built-in or by a handler. */
export interface Operation extends Titled {
  readonly term: Term
  readonly method: string
  /** The class that supports it, or whose property does. */
  readonly owner: ApiClass
  readonly builtIn: BuiltIn | undefined
  readonly handler: Code | undefined
  /** Whether it came from shorthand, and not from the author. */
  readonly generated: boolean
  readonly title: string
  readonly deprecated: boolean
  readonly expects: NamedShape | undefined
  readonly returns: NamedShape | undefined
  /**
   * Its `box:when`: the shapes that the resource must conform to for the operation to be offered.
   */
  readonly when: readonly Term[]
  readonly allow: Rules | undefined
}

export interface NamedShape extends Shape {
  readonly term: Term
}

/**
 * A `hydra:memberAssertion`. Each member has `object` as a value of the property, or is a value of
 * it on `subject`.
 */
export type Assertion =
  | { readonly property: string; readonly object: Term }
  | { readonly property: string; readonly subject: string }

/** A class that the description supports. */
export interface ApiClass extends Titled {
  readonly iri: string
  /** Short, and unique in the API. */
  readonly name: string
  readonly title: string
  readonly deprecated: boolean
  /** Its own IRI and those of its superclasses, the nearest first. */
  readonly selfAndSuperclasses: ReadonlySet<string>
  /** Its own IRI and those of its subclasses. */
  readonly selfAndSubclasses: readonly string[]
  /** Its shape, which includes inherited fields. */
  readonly shape: NamedShape
  /** The operations that it declares itself, without inherited ones. */
  readonly operations: readonly Operation[]
  readonly propertyOperations: ReadonlyMap<string, readonly Operation[]>
  readonly hooks: readonly { readonly on: HookPoint; readonly run: UserFunction }[]
  /** Its own `box:offers`, if it has any. */
  readonly offers: readonly BuiltIn[] | undefined
  readonly collection: string | undefined
  readonly memberTemplate: UriTemplate | undefined
  readonly pageSize: number | undefined
  readonly order: readonly Sort[] | undefined
  readonly maxAge: number | undefined
  /** The rules that it states itself, without inherited ones. */
  readonly ownRules: { readonly read?: Rules; readonly write?: Rules }
  /** The rules in force: its own or, if it has none, those of each of its nearest superclasses. */
  readonly allowRead: Rules | undefined
  readonly allowWrite: Rules | undefined
  /** Terms that the author adds to its JSON-LD context. */
  readonly contextTerms: JsonObject
  /** For a class of collections: the assertions that hold for their members. */
  readonly assertions: readonly Assertion[]
}

/**
 * What a resource with some set of types has: the merged shape and operations of all its classes.
 */
export interface EffectiveType {
  /** The API's classes among the types, with their superclasses, the most specific first. */
  readonly classes: readonly ApiClass[]
  readonly shape: Shape
  /** All their operations, also the overridden ones, the most specific first. */
  readonly operations: readonly Operation[]
  /**
   * For each method, the operations that nothing overrides. More than one makes the method
   * ambiguous.
   */
  readonly operationsByMethod: ReadonlyMap<string, readonly Operation[]>
}

export interface Mapping {
  readonly variable: string
  readonly property: Term | undefined
  readonly required: boolean
  readonly explicit: boolean
}

export interface IriTemplate {
  readonly template: UriTemplate
  readonly mappings: readonly Mapping[]
  /** The term keys of the operations, classes and resources that link to the template. */
  readonly users: ReadonlySet<string>
}

/** The SHACL shapes, by what they target. A class has those of its superclasses too. */
export type Targets = Readonly<
  Record<'classes' | 'nodes' | 'subjectsOf' | 'objectsOf', ReadonlyMap<string, readonly Term[]>>
>

/** The description, checked and compiled for one base. */
export interface Model extends Titled {
  /** The properties that earlier descriptions protected, and this one has not declared again. */
  readonly retired: readonly ProtectedProperty[]
  /**
   * Classes that an earlier description closed to some readers, and this one lacks. Their instances
   * are closed to all.
   */
  readonly retiredClasses: readonly string[]
  /** The shapes of the classes of nested values that are no classes of the API. */
  readonly valueShapes: ReadonlyMap<string, Shape>
  /** By class of resources, a field whose rules guard an instance that stands inside another resource. */
  readonly valueGuards: ReadonlyMap<string, Field>
  readonly targets: Targets
  readonly base: string
  /** The base that the served IRIs have in the store, where that is another. */
  readonly storeBase: string | undefined
  readonly title: string
  readonly documentation: string
  /** Where the documentation is served. Contexts and surfaces live below it. */
  readonly documentationUrl: string
  readonly entryPoint: string
  readonly prefixes: Readonly<Record<string, string>>
  /** The description with its shorthand expanded. Requests never walk it. */
  readonly graph: Graph
  /** The same, for clownface and the SHACL engine. */
  readonly dataset: DatasetCore
  readonly classes: ReadonlyMap<string, ApiClass>
  /** Every field of every class, nested ones too. */
  readonly fields: readonly PlacedField[]
  /** Resources that the description itself holds, such as collections and the entry point. */
  readonly described: ReadonlyMap<string, readonly Quad[]>
  readonly templates: readonly IriTemplate[]
  /** The properties that have operations. */
  readonly operationProperties: readonly string[]
  /** The properties of the fields with `box:ordered`. */
  readonly orderedProperties: ReadonlySet<string>
  /** Whether any field has the datatype `rdf:JSON`. */
  readonly holdsJson: boolean
  /** The properties that may hold years, months, times of day or durations. */
  readonly timeProperties: ReadonlySet<string>
  /** The properties that every field declares as `xsd:string`, so that no value has a language. */
  readonly stringProperties: ReadonlySet<string>
  readonly subcollectionKeys: ReadonlySet<string>
  /** Whether the description has any access rule. If so, whatever has no rule is closed. */
  readonly hasAccessRules: boolean
  /**
   * Properties that stay hidden though no field declares them: the retired ones, and those hidden
   * by a shape that belongs to no class. One with no owner is hidden in every class.
   */
  readonly withheld: readonly {
    readonly owner: ApiClass | undefined
    readonly field: Field
    /** The type whose own property it was, which may be no class any more. */
    readonly type?: string
  }[]
  /** Whether any property is withheld, or any field is unreadable or has rules for reading. */
  readonly hidesFields: boolean
  readonly warnings: readonly Diagnostic[]
  /** Returns the effective type of a resource with these types. Equal sets give the same object. */
  effectiveType(types: readonly string[]): EffectiveType
}

/** A property that some description has hidden or guarded. A store keeps a list of these. */
export interface ProtectedProperty {
  /** The class of the resources that hold it. */
  readonly type: string
  /** The path to the nested value that it stood in. Empty where it stood on the resource. */
  readonly above: Path
  /** Empty where the class's own rules guarded all of its properties. */
  readonly property: string
  readonly hasWriteRules: boolean
  /** Whether it held nested values. */
  readonly isNested: boolean
  /** Whether the class had a property shape of its own for it, and a superclass protected it too. */
  readonly isRefined: boolean
  /** How many property shapes it had. One of several may stay behind when its field is removed. */
  readonly shapes: number
}
