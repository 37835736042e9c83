<!-- No address is shown until the phrase is checked, so nothing can be paid to keys that only this browser has. -->
<script lang="ts">
  import { untrack } from 'svelte';
  import { takeFocus } from '../focus.ts';
  import Field from '../forms/Field.svelte';
  import Form from '../forms/Form.svelte';
  import PasswordField from '../forms/PasswordField.svelte';
  import Warnings from '../manage/Warnings.svelte';
  import type { Wallet } from '../wallet.svelte.ts';
  import Persistence from './Persistence.svelte';
  import Phrase from './Phrase.svelte';

  const { wallet }: { wallet: Wallet } = $props();

  const handedOn = untrack(() => wallet.takePassword());
  let password = $state(handedOn);
  let words = $state.raw<readonly string[] | null>(null);
  let quiz = $state<{ position: number; answer: string }[] | null>(null);

  async function reveal(): Promise<void> {
    words = await wallet.controls.revealPhrase(password);
  }

  async function startQuiz(): Promise<void> {
    quiz = (await wallet.controls.startBackupQuiz()).map((position) => ({ position, answer: '' }));
  }

  function check(answers: readonly string[]): Promise<void> {
    return wallet.change((controls) => controls.answerBackupQuiz(answers, password));
  }
</script>

<section class="card stack narrow" aria-label="Backup">
  {#if quiz}
    {@const asked = quiz}
    <h2 tabindex="-1" {@attach takeFocus}>Check your copy</h2>
    <p class="muted">Type these words from what you wrote down.</p>
    <Form verb="Check" onSubmit={() => check(asked.map(({ answer }) => answer))}>
      <div class="pairs">
        {#each asked as word (word.position)}<Field
            label="Word {word.position}"
            bind:value={word.answer}
          />{/each}
      </div>
      {#snippet others()}
        <button type="button" class="button" onclick={() => (quiz = null)}>Show the phrase again</button>
      {/snippet}
    </Form>
  {:else}
    <h2>Write down your recovery phrase</h2>
    <p class="muted">
      These words are the way back to your money if this browser loses its data or you forget the password.
      Whoever reads them can spend it. Write them on paper, in order.
    </p>
    <Warnings warnings={wallet.view?.warnings ?? []} />
    {#if words}
      <Phrase {words} />
      <Form verb="I have written it down" onSubmit={startQuiz} />
    {:else}
      <Form verb="Show the phrase" onSubmit={reveal}>
        {#if !handedOn}<PasswordField bind:value={password} />{/if}
      </Form>
    {/if}
    <Persistence />
  {/if}
</section>

<style>
  .pairs {
    display: grid;
    grid-template-columns: 1fr 1fr;
    gap: 0.75rem 1rem;
  }
</style>
