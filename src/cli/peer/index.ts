/** `meshlight peer`: runs a headless peer until it is told to stop. */
import { type Command, Option } from 'commander';
import {
  createLog,
  DEFAULT_PEER_PORT,
  LOG_FORMATS,
  LOG_LEVELS,
  type LogOptions,
  type PeerOptions,
  startPeer,
} from '../../platform/headless/index.ts';
import { EXIT, integerIn, printJson, threadsOption } from '../support.ts';
import { printWelcome } from './welcome.ts';

interface PeerFlags extends Omit<PeerOptions, 'log'> {
  readonly logLevel: LogOptions['level'];
  readonly logFormat: LogOptions['format'];
  readonly qr: boolean;
  readonly json?: boolean;
}

const MIN_POET_LEAVES = 150;
/** A library's stray timer must not keep a stopped peer alive. */
const EXIT_GRACE_MS = 500;

export function addPeerCommand(program: Command): void {
  const forNewNetwork = (flags: string, text: string): Option => new Option(flags, text).conflicts('config');
  program
    .command('peer')
    .description(
      'run a headless peer that serves the app; with no file, it founds a local network or resumes it',
    )
    .optionsGroup('Network:')
    .option('-c, --config <FILE>', 'join by a go-spacemesh config, a network file or a join link')
    .option('--data-folder <D>', 'where the chain and the keys are kept (default: under ~/.meshlight)')
    .option('--beacons <FILE...>', "go-spacemesh bootstrap files with the operator's beacons")
    .addOption(forNewNetwork('--name <NAME>', 'a name for the network that is founded here'))
    .addOption(
      forNewNetwork(
        '--accounts <ACCOUNT...>',
        'fund each ADDRESS=SMH in a new network; a bare ADDRESS gets 1000 SMH',
      ),
    )
    .optionsGroup('Web server:')
    .option('--port <P>', `(default: the last one used, or ${DEFAULT_PEER_PORT})`, integerIn(0, 65_535))
    .option('--host <ADDRESS>', 'listen there instead of on 127.0.0.1; other machines are served HTTPS')
    .option('--public-url <URL>', 'where visitors find the peer, when it is behind a proxy')
    .option('--tls', 'serve HTTPS, with a self-made certificate unless one is given')
    .option('--no-tls', 'serve plain HTTP to other machines')
    .option('--cert <FILE>', 'a certificate chain in PEM')
    .option('--key <FILE>', 'its private key in PEM')
    .option('--app <FOLDER>', 'serve this build of the app')
    .optionsGroup('Peers:')
    .option('--peer <MULTIADDR...>', 'stay connected to these')
    .option('--listen <MULTIADDR...>', 'for TCP or WebRTC-direct (default: ports of its own choice)')
    .option('--announce <MULTIADDR...>', 'further addresses under which the peer is reached')
    .option('--ice <URL...>', 'stun:HOST or turn:USER:PASSWORD@HOST, for tabs to use')
    .optionsGroup('Services, all on by default in a network founded here:')
    .option('--smesh', 'smesh with an identity of its own')
    .option('--no-smesh')
    .option('--units <N>', "the smesher's size (default: 4)", integerIn(1, 2 ** 32 - 1))
    .option('--coinbase <ADDRESS>', "where its rewards go (default: the host's account)")
    .option('--poet', 'run a PoET')
    .option('--no-poet')
    .option(
      '--poet-leaves <N>',
      'its work in each round (default: 8192)',
      integerIn(MIN_POET_LEAVES, 2 ** 32),
    )
    .option('--faucet', 'run a faucet')
    .option('--no-faucet')
    .optionsGroup('Options:')
    .addOption(new Option('--log-level <LEVEL>').choices(LOG_LEVELS).default('info'))
    .addOption(new Option('--log-format <FORMAT>').choices(LOG_FORMATS).default('text'))
    .option('--no-qr', 'leave out the QR code of the join link')
    .option('--json', 'once it is serving, print its addresses as one JSON value')
    .addOption(threadsOption())
    .action(runPeer);
}

/** Gives the first signal's name. A second signal ends the process at once. */
function stopRequest(): Promise<string> {
  let isStopping = false;
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM']) {
      process.on(signal, () => {
        if (isStopping) process.exit(EXIT.interrupted);
        // npm passes on the Ctrl-C that its child has had from the terminal already.
        setTimeout(() => (isStopping = true), EXIT_GRACE_MS).unref();
        resolve(signal);
      });
    }
    // npm passes a signal only to the shell that it runs us in, which dies and would leave us holding the folder.
    if (process.env.npm_lifecycle_event !== 'start') return;
    const parent = process.ppid;
    setInterval(() => process.ppid !== parent && resolve('SIGHUP'), EXIT_GRACE_MS).unref();
  });
}

async function runPeer(flags: PeerFlags): Promise<void> {
  const write = (line: string): void => void process.stderr.write(line);
  const log = createLog({ level: flags.logLevel, format: flags.logFormat, write });
  const stopRequested = stopRequest();
  // One connection's fault, or a log reader that has left, is no reason to drop every tab.
  process.on('unhandledRejection', (error) =>
    log('error', 'unhandled', { reason: String((error as Error)?.stack ?? error) }),
  );
  process.stderr.on('error', () => undefined);
  try {
    const peer = await startPeer({ ...flags, log });
    if (flags.json) printJson(peer.summary);
    else printWelcome(peer.summary, flags);
    const cause = await Promise.race([stopRequested, peer.failure]);
    if (typeof cause === 'string') log('info', 'stopping', { signal: cause });
    await peer.stop();
    if (cause instanceof Error) throw cause;
    log('info', 'stopped');
  } finally {
    setTimeout(() => process.exit(), EXIT_GRACE_MS).unref();
  }
}
