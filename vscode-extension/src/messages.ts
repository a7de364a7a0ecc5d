/** What the timeline panel and its webview say to each other. */

/** A place as the analysis counts: lines and code points, both from 1. */
export interface Place {
  readonly line: number;
  readonly column: number;
}

export type ToWebview =
  | { readonly type: "draw"; readonly svg: string }
  | { readonly type: "notice"; readonly text: string }
  | { readonly type: "cursor"; readonly place: Place };

export type FromWebview =
  | { readonly type: "ready" }
  | { readonly type: "reveal"; readonly start: Place; readonly end: Place };
