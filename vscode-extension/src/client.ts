/** One connection to one server process. */

import * as vscode from "vscode";
import {
  CloseAction,
  DidChangeConfigurationNotification,
  ErrorAction,
  LanguageClient,
} from "vscode-languageclient/node";

import { SELECTOR } from "./documents";
import type { Command } from "./machine";

export interface Timeline {
  readonly svg: string;
  readonly version: number;
}

export class Client extends LanguageClient {
  constructor([command, ...args]: Command, log: vscode.LogOutputChannel, onClosed: () => void) {
    super(
      "qil",
      "QIL",
      { command, args },
      {
        documentSelector: SELECTOR,
        outputChannel: log,
        initializationOptions: () => ({ ...settings(), timeline: true }),
        initializationFailedHandler: () => false,
        errorHandler: {
          error: () => ({ action: ErrorAction.Continue, handled: true }),
          closed: () => {
            onClosed();
            return { action: CloseAction.DoNotRestart, handled: true };
          },
        },
      },
    );
  }

  /** Only logs. The library would show several notifications for one failure. */
  override error(message: string, data?: unknown): void {
    super.error(message, data, false);
  }

  sendSettings(): Promise<void> {
    return this.sendNotification(DidChangeConfigurationNotification.type, {
      settings: { qil: settings() },
    });
  }

  timeline(
    document: vscode.TextDocument,
    token: vscode.CancellationToken,
  ): Promise<Timeline | null> {
    const textDocument = this.code2ProtocolConverter.asTextDocumentIdentifier(document);
    return this.sendRequest("qil/timeline", { textDocument }, token);
  }
}

function settings(): Record<string, unknown> {
  const section = vscode.workspace.getConfiguration("qil");
  return Object.fromEntries(
    ["domain", "lenses", "inlayHints"].map((key) => [key, section.get(key)]),
  );
}
