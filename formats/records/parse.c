/* Telling the kinds of record apart, and noting in a file what the walk finds. */
#include "formats/records/records.h"

#include <stdio.h>
#include <stdlib.h>

#include "formats/letters/symbols.h"

/* Of two that match equally well, the earlier one wins. */
static const ht_grammar *const GRAMMARS[] = {&ht_system_grammar, &ht_basic_grammar,
                                             &ht_edtasm_grammar, &ht_data_grammar,
                                             &ht_level1_grammar, &ht_primo_grammar};

const ht_grammar *ht_grammar_at(const ht_machine_info *machine, size_t index)
{
    for (size_t i = 0; i < HT_COUNT(GRAMMARS); i++)
        if (GRAMMARS[i]->machines >> machine->records & 1 && index-- == 0)
            return GRAMMARS[i];
    return NULL;
}

const ht_grammar *ht_recognise(const ht_soft *soft, bool quick, ht_match *match)
{
    const ht_grammar *best = NULL, *grammar = NULL;
    *match = HT_MATCH_NONE;
    for (size_t i = 0; *match != HT_MATCH_PROOF && (grammar = ht_grammar_at(soft->machine, i));
         i++) {
        const ht_match own = ht_grammar_match(grammar, soft, quick);
        best = own > *match ? grammar : best;
        *match = own > *match ? own : *match;
    }
    return best;
}

/* A fragment is of the kind that is already set. */
static const ht_grammar *choose_grammar(const ht_file *file, const ht_soft *soft)
{
    ht_match match;
    const ht_grammar *grammar = ht_grammar_at(soft->machine, 0);
    if (!ht_grammar_at(soft->machine, 1))
        return grammar;
    for (size_t i = 1; file->fragment && grammar && grammar->kind != file->kind; i++)
        grammar = ht_grammar_at(soft->machine, i);
    return file->fragment ? grammar : ht_recognise(soft, false, &match);
}

bool ht_file_set_name(ht_file *file, size_t offset, size_t size)
{
    ht_bytes name = ht_bytes_from((ht_bytes){file->bytes, file->total}, offset);
    name.size = ht_min(name.size, size);
    file->name_offset = (size_t)(name.data - file->bytes);
    file->name_size = name.size;
    ht_buffer text = {0};
    ht_name_to_text(name, ht_machine_get(file->machine)->dialect, &text);
    snprintf(file->name, sizeof file->name, "%s", ht_buffer_string(&text));
    const bool failed = text.failed;
    ht_buffer_free(&text);
    return !failed;
}

/* BASIC outranks machine code, and that all else. */
static void note_kind(ht_file *file, ht_kind kind)
{
    if (kind == HT_KIND_BASIC || file->kind == HT_KIND_UNKNOWN ||
        (kind == HT_KIND_SYSTEM && file->kind != HT_KIND_BASIC))
        file->kind = kind;
}

/* Missing bytes explain any flaw of their piece, and are noted for all kinds alike. */
static bool note_piece(ht_file *file, const ht_soft *soft, const ht_piece *piece)
{
    const size_t size = ht_min(piece->span, file->total - ht_min(piece->at, file->total));
    const bool lacks = ht_soft_lacks(soft, piece->at, 0, size);
    note_kind(file, piece->kind);
    if (piece->name_size && !ht_file_set_name(file, piece->name_at, piece->name_size))
        return false;
    if (piece->role == HT_PIECE_PART || piece->sum.sign ||
        (piece->role == HT_PIECE_LOST && piece->flaw)) {
        ht_part *parts = ht_array_grow(file->parts, file->part_count, sizeof *parts);
        if (!parts)
            return false;
        file->parts = parts;
        parts[file->part_count++] = (ht_part){piece->at, size, piece->number, piece->holds};
    }
    file->has_end = piece->role == HT_PIECE_END;
    file->size = file->has_end ? piece->at + size : file->total;
    const bool doubtful = piece->holds && !piece->damaging;
    return !piece->flaw || lacks ||
           ht_file_add_part_fault(file, doubtful ? HT_STATUS_DOUBTFUL : HT_STATUS_DAMAGED,
                                  piece->at, size, piece->flaw);
}

static bool note_pieces(ht_file *file, const ht_soft *soft, const ht_grammar *grammar)
{
    ht_pieces pieces = {0};
    ht_walk(grammar, soft, true, &pieces);
    file->kind = grammar->kind;
    file->has_checksums = grammar->has_checksums;
    for (size_t i = 0; i < pieces.count && !pieces.failed; i++)
        pieces.failed = !note_piece(file, soft, &pieces.at[i]);
    free(pieces.at);
    char cause[96];
    snprintf(cause, sizeof cause, "the file stops short of %s", grammar->end_mark);
    return !pieces.failed && (file->has_end || ht_file_add_part_fault(file, HT_STATUS_DAMAGED,
                                                                      file->total, 0, cause));
}

static void forget_findings(ht_file *file)
{
    free(file->parts);
    free(file->faults);
    file->parts = NULL;
    file->faults = NULL;
    file->part_count = file->fault_count = 0;
    file->size = file->total;
    file->name[0] = '\0';
    file->name_offset = file->name_size = 0;
    file->has_checksums = file->has_end = false;
}

ht_result ht_file_parse(ht_file *file, ht_error *error)
{
    const ht_soft soft = ht_soft_of_file(file);
    const ht_grammar *grammar = choose_grammar(file, &soft);
    forget_findings(file);
    file->kind = HT_KIND_UNKNOWN;
    bool done = (!grammar || note_pieces(file, &soft, grammar)) && ht_file_note_missing(file);
    if (!grammar && ht_soft_rest(&soft, 0) == 0)
        done &= ht_file_add_fault(file, HT_STATUS_DAMAGED, 0, file->total,
                                  "nothing follows the sync byte");
    if (file->fragment && file->fault_count == 0)
        done &= ht_file_add_fault(file, HT_STATUS_DAMAGED, 0, 0,
                                  "header: the start of the file is lost");
    if (file->machine == HT_MACHINE_HT && ht_basic_is_model3(file))
        file->machine = HT_MACHINE_MODEL3;
    return done ? HT_OK : ht_fail_memory(error);
}

ht_match ht_record_match(ht_machine machine, ht_bytes bytes, ht_kind *kind)
{
    const ht_soft soft = ht_soft_of_bytes(machine, bytes);
    ht_match match;
    const ht_grammar *grammar = ht_recognise(&soft, false, &match);
    *kind = grammar ? grammar->kind : HT_KIND_UNKNOWN;
    return match;
}

bool ht_record_opens(ht_machine machine, ht_bytes bytes)
{
    const ht_soft soft = ht_soft_of_bytes(machine, bytes);
    ht_match match;
    ht_recognise(&soft, true, &match);
    return match == HT_MATCH_PROOF;
}

size_t ht_record_proven(ht_machine machine, ht_bytes bytes)
{
    const ht_soft soft = ht_soft_of_bytes(machine, bytes);
    return ht_grammar_proven(ht_grammar_at(soft.machine, 0), &soft);
}

ht_file *ht_record_read(ht_machine machine, ht_bytes bytes)
{
    ht_file *file = ht_file_create(machine, bytes);
    if (!file || ht_file_parse(file, NULL) != HT_OK) {
        ht_file_destroy(file);
        return NULL;
    }
    file->machine = machine == HT_MACHINE_AUTO ? HT_MACHINE_HT : machine;
    return file;
}

ht_file *ht_record_finish(ht_machine machine, ht_buffer *bytes)
{
    ht_file *file = bytes->failed ? NULL : ht_record_read(machine, ht_buffer_bytes(bytes));
    ht_buffer_free(bytes);
    return file;
}
