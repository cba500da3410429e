import assert from 'node:assert/strict';
import { EventEmitter } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire, registerHooks } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { runInNewContext } from 'node:vm';
import { onTestFinished, vi } from 'vitest';
import { temporaryFolder } from './temporary-folder.ts';

/** Emits as Electron does, and tells whether a listener prevented the default. */
export function emitCancellable(emitter: EventEmitter, name: string, details = {}) {
  let prevented = false;
  emitter.emit(name, { ...details, preventDefault: () => (prevented = true) });
  return prevented;
}

/**
 * Stands in for the `electron` module. It has only the members that the shell uses, throws where Electron's
 * documentation forbids a call, runs the preload with what a sandbox offers, and clones whatever crosses to the page.
 */
function createDouble({ firstInstance = true }) {
  const seen = {
    paths: {},
    schemes: undefined,
    windows: [],
    errorBoxes: [],
    exitStatus: undefined,
    lockedIn: undefined,
    permissions: {},
    menu: undefined,
    about: undefined,
    popups: [],
    tray: undefined,
    notifications: [],
    questions: [],
    blockers: new Set(),
  };
  const protocolHandlers = new Map();
  const ipcHandlers = new Map();
  const readiness = Promise.withResolvers<void>();
  let ready = false;
  const needReady = (what: string) => assert(ready, `${what} needs the app to be ready`);
  const needEarly = (what: string) => assert(!ready, `${what} must come before ready`);

  const app = Object.assign(new EventEmitter(), {
    setPath(name, folder) {
      needEarly('setPath');
      assert(existsSync(folder), 'setPath needs an existing folder');
      seen.paths[name] = folder;
    },
    requestSingleInstanceLock() {
      seen.lockedIn = seen.paths.userData;
      return firstInstance;
    },
    getVersion: () => '1.2.3',
    setAboutPanelOptions: (options) => (seen.about = options),
    whenReady: () => readiness.promise,
    quit: () => emitCancellable(app, 'before-quit') || app.exit(0),
    exit: (status) => void (seen.exitStatus = status),
  });

  const fetchPage = (url: string): Promise<Response> => protocolHandlers.get(new URL(url).protocol)(new Request(url));
  const invoke = async (event, channel, ...args) =>
    structuredClone(await ipcHandlers.get(channel)(event, ...structuredClone(args)));

  class BrowserWindow extends EventEmitter {
    visible = false;
    minimized = false;
    focused = false;
    destroyed = false;
    /** What the preload has put on the page's `window`. */
    page = {};
    options;
    openHandler;
    #ipcRenderer = new EventEmitter();
    webContents = Object.assign(new EventEmitter(), {
      mainFrame: { url: 'about:blank', parent: null },
      isDestroyed: () => this.destroyed,
      setWindowOpenHandler: (handler) => (this.openHandler = handler),
      send: (channel, ...args) => {
        assert(!this.destroyed, 'Object has been destroyed');
        this.#ipcRenderer.emit(channel, { sender: this.#ipcRenderer }, ...structuredClone(args));
      },
    });

    constructor(options) {
      super();
      needReady('BrowserWindow');
      assert(existsSync(options.icon), 'The window’s icon is missing');
      this.options = options;
      seen.windows.push(this);
    }

    async loadURL(url: string) {
      assert.equal((await fetchPage(url)).status, 200, `ERR_FILE_NOT_FOUND loading ${url}`);
      const { webContents } = this;
      webContents.mainFrame.url = url;
      const sandboxed = {
        contextBridge: { exposeInMainWorld: (name, api) => (this.page[name] = api) },
        ipcRenderer: Object.assign(this.#ipcRenderer, {
          invoke: (...args) => invoke({ sender: webContents, senderFrame: webContents.mainFrame }, ...args),
        }),
      };
      runInNewContext(readFileSync(this.options.webPreferences.preload, 'utf8'), {
        require: (name) =>
          name === 'electron' ? sandboxed : assert.fail(`A sandboxed preload cannot require ${name}`),
      });
    }

    isDestroyed = () => this.destroyed;
    isMinimized = () => this.minimized;
    restore = () => (this.minimized = false);
    isFocused = () => this.focused;
    hide = () => (this.visible = false);
    show = () => (this.visible = true);
    close() {
      if (emitCancellable(this, 'close')) return;
      this.destroyed = true;
      this.emit('closed');
      if (!app.emit('window-all-closed')) app.quit();
    }
  }

  class Tray extends EventEmitter {
    constructor(image) {
      super();
      needReady('Tray');
      this.setImage(image);
      seen.tray = this;
    }
    setImage(image) {
      assert(existsSync(image), `Failed to load image from path '${image}'`);
      this.image = path.basename(image);
    }
    setToolTip = (text) => (this.toolTip = text);
    setContextMenu = (menu) => (this.menu = menu);
  }

  class Notification extends EventEmitter {
    static isSupported = () => true;
    constructor(options) {
      super();
      needReady('Notification');
      Object.assign(this, options);
    }
    show = () => seen.notifications.push(this);
    close = () => this.emit('close');
  }

  const flatten = (items) => items.flatMap((item) => [item, ...flatten(item.submenu ?? [])]);
  const Menu = {
    buildFromTemplate(template) {
      const items = flatten(template);
      for (const { label, role, type } of items) assert(label || role || type, 'Invalid template for MenuItem');
      const labels = items.flatMap(({ label }) => label ?? []);
      return {
        labels,
        popup: () => seen.popups.push(items),
        click: (wanted) => items.find(({ label }) => label === wanted).click(),
      };
    },
    setApplicationMenu: (menu) => (seen.menu = menu),
  };

  const defaultSession = Object.assign(new EventEmitter(), {
    setPermissionCheckHandler: (handler) => (seen.permissions.check = handler),
    setPermissionRequestHandler: (handler) => (seen.permissions.request = handler),
  });

  const module = {
    app,
    BrowserWindow,
    Menu,
    Notification,
    Tray,
    nativeTheme: { themeSource: 'system' },
    powerMonitor: new EventEmitter(),
    powerSaveBlocker: {
      start: () => seen.blockers.add(seen.blockers.size).size - 1,
      stop: (id) => assert(seen.blockers.delete(id), 'No such blocker'),
    },
    dialog: {
      showErrorBox: (title, text) => seen.errorBoxes.push(`${title}: ${text}`),
      showMessageBox: (_window, { message, buttons }) =>
        new Promise((resolve) =>
          seen.questions.push({ message, answer: (button) => resolve({ response: buttons.indexOf(button) }) }),
        ),
    },
    ipcMain: {
      handle(channel, handler) {
        assert(!ipcHandlers.has(channel), `A second handler for ${channel}`);
        ipcHandlers.set(channel, handler);
      },
    },
    protocol: {
      registerSchemesAsPrivileged(schemes) {
        needEarly('registerSchemesAsPrivileged');
        assert(!seen.schemes, 'registerSchemesAsPrivileged may be called once');
        seen.schemes = schemes;
      },
      handle(scheme, handler) {
        needReady('protocol.handle');
        protocolHandlers.set(`${scheme}:`, handler);
      },
    },
    session: {
      get defaultSession() {
        needReady('defaultSession');
        return defaultSession;
      },
    },
  };

  function becomeReady() {
    ready = true;
    readiness.resolve();
  }
  return { module, app, seen, fetchPage, invoke, becomeReady };
}

let runs = 0;

/** Runs a built main bundle against a new double, on the given data folder. */
export function runInDouble(mainBundle: string, dataFolder: string, options = {}) {
  const double = createDouble(options);
  const name = `electronDouble${++runs}`;
  vi.stubGlobal(name, double.module);
  vi.stubEnv('OFFHOOK_HOME', dataFolder);
  vi.stubEnv('DBUS_SESSION_BUS_ADDRESS', `unix:path=${dataFolder}/none`);
  const processListeners = new Map();
  const processOn = vi.spyOn(process, 'on').mockImplementation((event, listener) => {
    processListeners.set(event, listener);
    return process;
  });
  const source = `export const { ${Object.keys(double.module).join(', ')} } = globalThis.${name};`;
  const hooks = registerHooks({
    resolve: (specifier, context, next) =>
      specifier === 'electron' ? { url: `double:${name}`, shortCircuit: true } : next(specifier, context),
    load: (url, context, next) =>
      url === `double:${name}` ? { format: 'module', source, shortCircuit: true } : next(url, context),
  });
  onTestFinished(async () => {
    processListeners.get('SIGTERM')?.();
    await vi.waitUntil(() => double.seen.exitStatus !== undefined, 30_000);
    processOn.mockRestore();
    vi.unstubAllEnvs();
  });

  // `require` refuses a module with a top-level await, which would hang Electron.
  const entry = path.join(temporaryFolder(), 'entry.mjs');
  writeFileSync(entry, `import ${JSON.stringify(`${pathToFileURL(mainBundle)}?${name}`)};`);
  try {
    createRequire(entry)(entry);
  } finally {
    hooks.deregister();
  }
  double.becomeReady();
  return { ...double, signal: (event: string) => processListeners.get(event)() };
}
