// The parts of openapi.yaml that the dashboard reads. Only the type checker loads this file.

/**
 * @typedef {object} PrinterStatus
 * @property {string} name
 * @property {'connecting' | 'ready' | 'printing' | 'blocked' | 'recovering' | 'fault' | 'offline'} state
 * @property {string[]} reasons
 * @property {string | null} detail
 * @property {boolean} paused
 * @property {string} drawer
 * @property {number} queued
 * @property {string} since
 * @property {string} profile
 * @property {string[]} warnings
 * @property {{paper_mm: number, cuts: number, roll_left_mm: number | null, runs_out_at: string | null}} [usage]
 */

/**
 * @typedef {object} PrinterDetails
 * @property {string} dialect
 * @property {string | null} paper
 * @property {string} uri
 * @property {boolean} two_way
 * @property {Record<string, string | null>} identity
 * @property {{columns: number, dots: number, confirms: boolean}} capabilities
 * @property {Record<string, boolean> | null} faults
 */

/**
 * @typedef {object} Job
 * @property {string} id
 * @property {'queued' | 'printing' | 'held' | 'printed' | 'sent' | 'failed' | 'canceled' | 'expired'} state
 * @property {string} target
 * @property {string | null} printer
 * @property {string | null} title
 * @property {number} attempts
 * @property {{detail: string}[]} warnings
 * @property {{detail: string} | null} error
 * @property {string} created_at
 * @property {string | null} reprint_of
 * @property {string} [source]
 * @property {string} [site]
 * @property {string | null} [local_id]
 * @property {unknown} metadata
 * @property {{state: Job['state'], at: string, printer: string | null, detail: string | null}[]} history
 */

/**
 * @typedef {object} Site
 * @property {string} name
 * @property {boolean} online
 * @property {string | null} last_seen_at
 * @property {('disk_full' | 'database_error' | 'duplicate_name')[]} reasons
 * @property {string[]} scopes
 * @property {number} waiting
 * @property {PrinterStatus[]} printers
 */

/**
 * @typedef {object} Setup
 * @property {StoredPrinter[]} printers
 * @property {{name: string}[]} groups
 * @property {Model[]} profiles
 * @property {{shared: boolean, addresses: string[]}} network
 */

/** @typedef {{uri: string, profile: string, paper?: string, dialect?: string, [key: string]: unknown}} PrinterSettings */
/** @typedef {{name: string, settings: PrinterSettings}} StoredPrinter */
/** @typedef {{name: string, model: string, dialects: string[], paper: string, papers: string[], cutter_distance_mm: number}} Model */
/** @typedef {{name: string, scopes: string[], printers: string[], origins: string[], in_file: boolean}} Token */
/** @typedef {PrinterStatus & PrinterDetails} Printer */
/** @typedef {{name: string, printers: string[]}} Group */
/** @typedef {'print' | 'admin'} Scope */
/** @typedef {{version: string, hub: boolean, tokens: boolean, scopes: string[]}} Info */
/** @typedef {'bad' | 'warn' | 'good' | 'idle'} Tone */

/**
 * A page. `select` is told which of its items the address names, if any.
 * @typedef {{root: HTMLElement, select?: (item: string) => void}} View
 */

export {};
