format: jb-book
root: chapters/index
parts:
  - caption: Walkers
    numbered: 1
    chapters:
      - file: chapters/01-one-walker
      - file: chapters/02-population
  - caption: Self-reinforcement
    numbered: 1
    chapters:
      - file: chapters/03-space
      - file: chapters/04-time
      - file: chapters/05-variance
  - caption: Arriving first
    numbered: 1
    chapters:
      - file: chapters/06-first-passage
      - file: chapters/07-survival
      - file: chapters/08-fastest
      - file: chapters/09-asymptotics
      - file: chapters/10-replication
  - caption: Beyond the paper
    numbered: 1
    chapters:
      - file: chapters/11-when-it-helps
      - file: chapters/12-walls
      - file: chapters/13-changing-rates
      - file: chapters/14-data
      - file: chapters/15-real-cells
      - file: chapters/16-any-law
  - caption: Appendices
    chapters:
      - file: chapters/appendix-notation
      - file: chapters/appendix-glossary
      - file: chapters/appendix-sympy
      - file: chapters/appendix-numerics
      - file: chapters/appendix-simulation
      - file: chapters/appendix-published
      - file: chapters/appendix-hetlib
      - file: chapters/appendix-teaching
      - file: chapters/appendix-bibliography
      - file: chapters/appendix-index
