/** A receipt. The daemon's /openapi.yaml describes every field and block. */
export interface Receipt {
  content: (string | { type?: string; [field: string]: unknown })[];
  printer?: string;
  title?: string;
  [field: string]: unknown;
}

export interface Job {
  id: string;
  state: 'queued' | 'printing' | 'held' | 'printed' | 'sent' | 'failed' | 'canceled' | 'expired';
  printer: string | null;
  title: string | null;
  warnings: { code: string; detail: string }[];
  error: { code: string; detail: string } | null;
  [field: string]: unknown;
}

export interface Printer {
  name: string;
  state: 'connecting' | 'ready' | 'printing' | 'blocked' | 'recovering' | 'fault' | 'offline';
  /** Such as `paper_out` or `cover_open`. */
  reasons: string[];
  detail: string | null;
  paused: boolean;
  usage: { paper_mm: number; cuts: number; roll_left_mm: number | null; runs_out_at: string | null };
  [field: string]: unknown;
}

export interface Options {
  /** The default is the daemon that served this module, or else http://127.0.0.1:9631. */
  url?: string;
  token?: string;
}

export interface PrintOptions {
  /** The same key and the same receipt print once. Give the sale's id to stay safe across a reload of the page. */
  key?: string | number;
  /** How long to keep trying while the daemon has not accepted the job, in milliseconds. The default is 60,000. */
  patience?: number;
  /** Ends the wait. It does not cancel the job. */
  signal?: AbortSignal;
  /** The job is on disk, and waits or prints. */
  onAccepted?: (job: Job) => void;
  /** The daemon is away or busy, and will be tried again. */
  onRetry?: (error: ReceiptdError) => void;
}

export interface FollowOptions {
  signal?: AbortSignal;
  /** The daemon is away, and will be tried again; or it refused, which ends the following. */
  onError?: (error: ReceiptdError) => void;
}

export class ReceiptdError extends Error {
  constructor(problem: { status: number; code: string; detail: string; pointer?: string });
  /** The HTTP status, or 0 if no answer came. */
  status: number;
  code: string;
  /** The value at fault in the receipt. */
  pointer?: string;
  /** Trying again may help. After `print`, the job may have been stored, so try again only with `key`. */
  readonly temporary: boolean;
  key?: string;
}

export class Receiptd {
  constructor(options?: Options);
  url: string;
  /** Resolves once the job is finished or held. Only the state `printed` means that the printer confirmed it. */
  print(receipt: Receipt, options?: PrintOptions): Promise<Job>;
  preview(receipt: Receipt, options: { format: 'text'; signal?: AbortSignal }): Promise<string>;
  preview(receipt: Receipt, options?: { format?: 'png'; signal?: AbortSignal }): Promise<Blob>;
  /** Calls `listener` now and at each change, and gives a function that stops it. A group has no state to follow. */
  follow(printer: string, listener: (printer: Printer) => void, options?: FollowOptions): () => void;
}
