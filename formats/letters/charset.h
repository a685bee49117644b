/* Between the machines' character codes and Unicode. */
#ifndef HTTAPE_LETTERS_CHARSET_H
#define HTTAPE_LETTERS_CHARSET_H

#include "formats/machine.h"

typedef struct {
    ht_charset charset; /* AUTO shows ASCII, and takes the letters of series II and the arrows */
    bool has_graphics;  /* 80h-BFh are the 2 by 3 blocks */
} ht_alphabet;

/* `charset` counts only on machines that have a choice. */
ht_alphabet ht_alphabet_of(ht_dialect dialect, ht_charset charset);

/* Returns the character that `bytes` open with and sets how many it takes, or returns 0. */
uint32_t ht_alphabet_glyph(ht_alphabet alphabet, ht_bytes bytes, size_t *size);

/* Returns how many codes stand for `character`, or 0. ASCII always stands for itself. */
size_t ht_alphabet_codes(ht_alphabet alphabet, uint32_t character, uint8_t codes[2]);

/* The letter with one accent less: ő gives ö, and ö gives o. 0 for other characters. */
uint32_t ht_plainer_letter(uint32_t letter);
/* The Hungarian letter made of `letter` and a combining accent, or 0. */
uint32_t ht_accented_letter(uint32_t letter, uint32_t accent);

/* Weighs whether prose, such as strings and remarks, was typed on a Hungarian machine. */
typedef struct {
    size_t inside_words, at_word_edges, elsewhere; /* codes that are letters on series II */
    size_t prefixes, prefixed_vowels;              /* of the /64 */
} ht_charset_votes;

void ht_charset_vote(ht_charset_votes *votes, ht_bytes prose);
ht_charset ht_charset_elect(const ht_charset_votes *votes);

#endif
