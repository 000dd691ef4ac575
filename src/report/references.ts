// The sources that the methods paragraph can cite.

const SOURCES = {
  hmsc: [
    'Ovaskainen et al. 2017',
    'Ovaskainen, O., Tikhonov, G., Norberg, A. et al. (2017). How to make more out of community data? A conceptual framework and its implementation as models and software. Ecology Letters 20, 561–576.',
  ],
  jointModels: [
    'Warton et al. 2015',
    "Warton, D. I., Blanchet, F. G., O'Hara, R. B. et al. (2015). So many variables: joint modeling in community ecology. Trends in Ecology & Evolution 30, 766–779.",
  ],
  shrinkage: [
    'Bhattacharya and Dunson 2011',
    'Bhattacharya, A. and Dunson, D. B. (2011). Sparse Bayesian infinite factor models. Biometrika 98, 291–306.',
  ],
  NNGP: [
    'Datta et al. 2016',
    'Datta, A., Banerjee, S., Finley, A. O. and Gelfand, A. E. (2016). Hierarchical nearest-neighbor Gaussian process models for large geostatistical datasets. Journal of the American Statistical Association 111, 800–812.',
  ],
  GPP: [
    'Banerjee et al. 2008',
    'Banerjee, S., Gelfand, A. E., Finley, A. O. and Sang, H. (2008). Gaussian predictive process models for large spatial data sets. Journal of the Royal Statistical Society B 70, 825–848.',
  ],
  convergence: [
    'Vehtari et al. 2021',
    'Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. and Bürkner, P.-C. (2021). Rank-normalization, folding, and localization: an improved R-hat for assessing convergence of MCMC. Bayesian Analysis 16, 667–718.',
  ],
  residuals: [
    'Dunn and Smyth 1996',
    'Dunn, P. K. and Smyth, G. K. (1996). Randomized quantile residuals. Journal of Computational and Graphical Statistics 5, 236–244.',
  ],
  folds: [
    'Roberts et al. 2017',
    'Roberts, D. R., Bahn, V., Ciuti, S. et al. (2017). Cross-validation strategies for data with temporal, spatial, hierarchical, or phylogenetic structure. Ecography 40, 913–929.',
  ],
  skill: [
    'Nagelkerke 1991',
    'Nagelkerke, N. J. D. (1991). A note on a general definition of the coefficient of determination. Biometrika 78, 691–692.',
  ],
  noise: [
    'Nakagawa et al. 2017',
    'Nakagawa, S., Johnson, P. C. D. and Schielzeth, H. (2017). The coefficient of determination R² and intra-class correlation coefficient from generalized linear mixed-effects models revisited and expanded. Journal of the Royal Society Interface 14, 20170213.',
  ],
} as const;

export const cite = (source: keyof typeof SOURCES): string => `(${SOURCES[source][0]})`;

/** Those that the text cites, in alphabetical order. */
export function referencesIn(text: string): string[] {
  return Object.values(SOURCES)
    .flatMap(([short, full]) => (text.includes(`(${short})`) ? full : []))
    .sort();
}

export const softwareCitation = (version: string): string =>
  `Sympatry: Bayesian joint species distribution models for Node.js. Version ${version}. Computer software.`;
