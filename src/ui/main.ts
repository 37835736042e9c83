// First, so that a component's own rules win a tie.
import './styles/index.css';
import { mount } from 'svelte';
import { missingSupport } from '../platform/browser/index.ts';
import App from './App.svelte';
import Unsupported from './Unsupported.svelte';

const target = document.body;
const advice = missingSupport();
target.replaceChildren();
if (advice === null) mount(App, { target });
else mount(Unsupported, { target, props: { advice } });
