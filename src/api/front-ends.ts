// The functions that make a model.
import { type BuildOptions, defineInBackground } from '../model/background';
import { defineCommunity } from '../model/community';
import type { CommunityOptions } from '../model/community/types';
import { withModelFile } from '../model/file';
import { defineHmsc } from '../model/hmsc';
import type { HmscOptions } from '../model/hmsc/types';
import { defineJsdm } from '../model/jsdm';
import type { JsdmOptions } from '../model/jsdm/options';
import { withMethod } from '../model/jsdm/structure';
import { Model } from './model';

/** A joint species distribution model from one formula, with defaults that suit whole surveys. */
export function community(options: CommunityOptions): Model {
  return new Model(defineCommunity(options));
}

/** A hierarchical model of a community: niches shaped by traits and phylogeny, and latent factors at each random level. */
export function hmsc(options: HmscOptions): Model {
  return new Model(defineHmsc(options));
}

/** A model whose species are associated through latent variables (`gllvm`) or a full covariance (`mglmm`). */
export function jsdm(options: JsdmOptions): Model {
  return new Model(defineJsdm(options));
}

/** `jsdm()` with the method `gllvm`. */
export function gllvm(options: Omit<JsdmOptions, 'method'>): Model {
  return new Model(defineJsdm(withMethod('gllvm', options)));
}

/** `jsdm()` with the method `mglmm`. */
export function mglmm(options: Omit<JsdmOptions, 'method' | 'D'>): Model {
  return new Model(defineJsdm(withMethod('mglmm', options)));
}

/** `community()` without stalling the event loop. Leave the options' arrays unchanged until it has ended. */
export async function communityAsync(given: CommunityOptions, control: BuildOptions = {}): Promise<Model> {
  return new Model(await defineInBackground('community', given, control));
}

/** `hmsc()` without stalling the event loop. Leave the options' arrays unchanged until it has ended. */
export async function hmscAsync(given: HmscOptions, control: BuildOptions = {}): Promise<Model> {
  return new Model(await defineInBackground('hmsc', given, control));
}

/** `jsdm()` without stalling the event loop. Leave the options' arrays unchanged until it has ended. */
export async function jsdmAsync(given: JsdmOptions, control: BuildOptions = {}): Promise<Model> {
  return new Model(await defineInBackground('jsdm', given, control));
}

/**
 * Reads a model file and all that it refers to. Its paths are relative to the file. Where `XData` or `X` differs by
 * species, it has a list of paths, or an object keyed by species. An unknown or repeated key is an error.
 */
export async function loadModel(path: string): Promise<Model> {
  return new Model(await withModelFile(path, defineInBackground));
}
