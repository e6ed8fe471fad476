#include "sequences.hpp"

#include <utility>
#include <vector>

#include "gil.hpp"

namespace lathe::python {
namespace {

py::object from_values_module(const char* name) { return py::module_::import("lathe.values").attr(name); }

// A list may hold itself, and a stylesheet can nest arrays deeper than any stack.
class NestingGuard {
public:
    NestingGuard() {
        if (Py_EnterRecursiveCall(" while converting a value of XPath") != 0) throw py::error_already_set();
    }
    NestingGuard(const NestingGuard&) = delete;
    NestingGuard& operator=(const NestingGuard&) = delete;
    ~NestingGuard() { Py_LeaveRecursiveCall(); }
};

class FromPython {
public:
    FromPython(const std::string& what, const TakeNode& take) : what_(what), take_(take) {}

    Sequence whole(py::handle object) const {
        const bool is_list = py::isinstance<py::list>(object);
        return is_list && !py::isinstance(object, from_values_module("Array")) ? Sequence::of_items(members(object))
                                                                               : member(object);
    }

    Sequence member(py::handle object) const {
        if (object.is_none()) return {};
        if (py::isinstance<py::str>(object)) return Sequence::of_string(text_of(object));
        if (py::isinstance<py::bool_>(object)) return Sequence::of_boolean(object.is(py::bool_(true)));
        if (py::isinstance<py::float_>(object)) return Sequence::of_double(PyFloat_AsDouble(object.ptr()));
        if (py::isinstance<py::int_>(object)) {
            int overflow = 0;
            const auto number = PyLong_AsLongLongAndOverflow(object.ptr(), &overflow);
            if (overflow == 0) return Sequence::of_integer(number);
        }
        if (py::isinstance<py::list>(object)) return Sequence::of_array(members(object));
        if (py::isinstance<py::tuple>(object)) return Sequence::of_items(members(object));
        if (py::isinstance<py::dict>(object)) return map(object);
        if (py::isinstance<Handle>(object)) return take_(object.cast<const Handle&>());
        if (py::isinstance<Document>(object)) return take_(Handle(object.cast<const Document&>()));
        if (py::isinstance<Sequence>(object)) return object.cast<const Sequence&>();
        if (py::isinstance(object, from_values_module("Mapping"))) return map(object);
        const py::object atomic = call(from_values_module("to_atomic"), object, what_);
        return Sequence::of_atomic(text_of(atomic.attr("type")), text_of(atomic.attr("text")));
    }

private:
    static std::string text_of(const py::handle& text) { return py::reinterpret_borrow<py::str>(text); }

    std::vector<Sequence> members(py::handle list) const {
        const NestingGuard guard;
        std::vector<Sequence> all;
        for (const py::handle each : list) all.push_back(member(each));
        return all;
    }

    Sequence map(py::handle mapping) const {
        const NestingGuard guard;
        std::vector<std::pair<Sequence, Sequence>> entries;
        for (const py::handle key : mapping) entries.emplace_back(member(key), member(py::object(mapping[key])));
        return Sequence::of_map(entries);
    }

    const std::string& what_;
    const TakeNode& take_;
};

class ToPython {
public:
    explicit ToPython(const HoldNode& hold) : hold_(hold) {}

    py::list items(const Sequence& sequence) const {
        py::list list;
        for (std::size_t index = 0; index < sequence.size(); ++index) list.append(item(sequence[index]));
        return list;
    }

    py::object item(const Sequence& one) const {
        switch (one.kind()) {
        case Sequence::Kind::node: return py::cast(hold_(one.node()));
        case Sequence::Kind::atomic: return atomic(one);
        case Sequence::Kind::map: return map(one);
        case Sequence::Kind::array: return array(one);
        case Sequence::Kind::function: break;
        }
        throw py::type_error("a function of XPath cannot be given to Python; call it, and give its result");
    }

private:
    static py::object atomic(const Sequence& value) {
        const std::string type = value.type_name();
        if (type == "xs:string" || type == "xs:untypedAtomic") return py::str(value.string());
        if (type == "xs:boolean") return py::bool_(value.boolean());
        if (type == "xs:double" || type == "xs:float") return py::float_(value.number());
        if (type != "xs:QName") return call(from_values_module("from_atomic"), type, value.string());
        const Sequence name =
            select_xpath("'Q{' || namespace-uri-from-QName(.) || '}' || .", value, {.version = XPathVersion::v3_1});
        return call(from_values_module("Atomic"), type, name.string());
    }

    py::object member(const Sequence& value) const {
        if (value.empty()) return py::none();
        return value.size() == 1 ? item(value) : py::tuple(items(value));
    }

    py::object map(const Sequence& value) const {
        const NestingGuard guard;
        py::dict dictionary;
        const auto entries = value.entries();
        for (const auto& [key, entry] : entries) dictionary[atomic(key)] = member(entry);
        if (dictionary.size() != entries.size())
            throw py::value_error("a map has keys that are one key to Python, as 1 and true() are");
        return dictionary;
    }

    py::object array(const Sequence& value) const {
        const NestingGuard guard;
        py::list list;
        for (const Sequence& each : value.members()) list.append(member(each));
        return call(from_values_module("Array"), list);
    }

    const HoldNode& hold_;
};

}  // namespace

Sequence to_sequence(py::handle object, const std::string& what, const TakeNode& take) {
    return FromPython(what, take).whole(object);
}

Sequence to_member(py::handle object, const std::string& what, const TakeNode& take) {
    return FromPython(what, take).member(object);
}

py::list to_items(const Sequence& sequence, const HoldNode& hold) { return ToPython(hold).items(sequence); }

py::object to_item_or_items(const Sequence& sequence, const HoldNode& hold) {
    if (sequence.size() == 1 && sequence.kind() != Sequence::Kind::node) return ToPython(hold).item(sequence);
    return to_items(sequence, hold);
}

}  // namespace lathe::python
