/** Shell completion, generated from the command tree so that it cannot drift from it. */
import { Argument, type Command } from 'commander';

interface Entry {
  /** The subcommands that lead here. */
  readonly path: readonly string[];
  readonly commands: readonly string[];
  readonly flags: readonly string[];
}

function entriesOf(command: Command, path: readonly string[] = []): Entry[] {
  const flags = command
    .createHelp()
    .visibleOptions(command)
    .flatMap((option) => option.long ?? []);
  return [
    // Deeper paths come first, since a shell takes the first pattern that matches.
    ...command.commands.flatMap((child) => entriesOf(child, [...path, child.name()])),
    { path, commands: command.commands.map((child) => child.name()), flags },
  ];
}

function bash(entries: readonly Entry[]): string {
  const cases = entries.map(
    ({ path, commands, flags }) =>
      `    "${path.map((word) => `${word} `).join('')}"*) words="${[...commands, ...flags].join(' ')}" ;;`,
  );
  return [
    '_meshlight() {',
    '  local words current="${COMP_WORDS[COMP_CWORD]}" before="" i',
    '  for ((i = 1; i < COMP_CWORD; i++)); do before="$before${COMP_WORDS[i]} "; done',
    '  case "$before" in',
    ...cases,
    '  esac',
    '  if [[ -z "$current" && "$words" == -* ]]; then return; fi',
    '  COMPREPLY=($(compgen -W "$words" -- "$current"))',
    '}',
    'complete -o default -F _meshlight meshlight',
  ].join('\n');
}

function fish(entries: readonly Entry[]): string {
  return entries
    .flatMap(({ path, commands, flags }) => {
      const conditions = path.map((word) => `__fish_seen_subcommand_from ${word}`);
      if (commands.length > 0) conditions.push(`not __fish_seen_subcommand_from ${commands.join(' ')}`);
      const rule = `complete -c meshlight -n '${conditions.join('; and ')}'`;
      const flagRules = flags.map((flag) => `${rule} -l ${flag.slice(2)}`);
      return commands.length > 0 ? [`${rule} -f -a '${commands.join(' ')}'`, ...flagRules] : flagRules;
    })
    .join('\n');
}

const SCRIPTS = {
  bash,
  zsh: (entries: readonly Entry[]) => `autoload -U +X bashcompinit && bashcompinit\n${bash(entries)}`,
  fish,
};

export function addCompletionCommand(program: Command): void {
  program
    .command('completion')
    .description('print a completion script, as in: source <(meshlight completion bash)')
    .addArgument(new Argument('<shell>').choices(Object.keys(SCRIPTS)))
    .action((shell: keyof typeof SCRIPTS) => console.log(SCRIPTS[shell](entriesOf(program))));
}
