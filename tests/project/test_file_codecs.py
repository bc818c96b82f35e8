"""The codecs store every field, under names of their own."""

import dataclasses
import importlib
import pkgutil
from collections import defaultdict

import numpy as np
import pytest

from qtldesk.engine.core.notice import Code, Notice
from qtldesk.engine.genetics.crosses import CROSSES
from qtldesk.engine.models.registry import MODELS
from qtldesk.project import codecs
from qtldesk.project.codecs.codec import Codec, Record
from qtldesk.project.codecs.models import MODEL
from qtldesk.project.codecs.studies import study_record
from qtldesk.project.codecs.values import WARNING
from qtldesk.project.record import Project
from tests.project.file_support import assert_same, saved_and_read
from tests.support import small_study


def records_within(codec):
    if isinstance(codec, Record):
        yield codec
    for part in vars(codec).values():
        if isinstance(part, Codec):
            yield from records_within(part)


def all_records():
    found = [study_record(defaultdict(list))]
    for module in pkgutil.iter_modules(codecs.__path__, f"{codecs.__name__}."):
        for value in vars(importlib.import_module(module.name)).values():
            if isinstance(value, Codec):
                found += records_within(value)
    return dict.fromkeys(found)


@pytest.mark.parametrize("record", all_records(), ids=lambda record: record.make.__name__)
def test_each_field_of_a_class_is_stored_under_a_name_of_its_own(record):
    assert set(record.fields) == {field.name for field in dataclasses.fields(record.make) if field.init}
    assert len({field.name for field in record.fields.values()}) == len(record.fields)


@pytest.mark.parametrize("kind", MODELS, ids=lambda kind: kind.key)
def test_each_trait_model_is_stored_by_its_key_and_options(kind):
    model = kind(trait="weight", map_function="kosambi")
    stored = MODEL.write(model)
    assert stored["key"] == kind.key
    assert stored["options"]["map_function"] == "kosambi"
    assert MODEL.read(stored, None) == model


def test_an_option_that_a_model_has_gained_takes_its_default():
    assert MODEL.read({"key": "em", "options": {"trait": "weight"}}, None) == MODELS[0](trait="weight")


@pytest.mark.parametrize("cross", CROSSES)
def test_each_type_of_cross_is_stored(cross):
    study = small_study(cross)
    assert_same(saved_and_read(Project(original=study)).study, study)


def test_a_notice_keeps_its_code():
    notice = Notice("-999 looks like a code.", Code.MISSING_CODE, trait="weight", value=np.float64(-999))
    assert_same(WARNING.read(WARNING.write(notice), None), notice)


def test_a_later_versions_notice_keeps_its_words():
    assert WARNING.read({"text": "Take care.", "code": "later", "values": []}, None) == "Take care."
