"""A WSDL 1.1 for one service: document/literal wrapped, with a SOAP 1.1 and a SOAP 1.2 port."""

from collections.abc import Iterable

from lxml import etree
from lxml.builder import ElementMaker

from shanhong.duty.formats.annex_a import NAMESPACE, RECORDS, SERVICES, Field, Method
from shanhong.formats.xml import Element

_NAMES = {
    "wsdl": "http://schemas.xmlsoap.org/wsdl/",
    "soap": "http://schemas.xmlsoap.org/wsdl/soap/",
    "soap12": "http://schemas.xmlsoap.org/wsdl/soap12/",
    "xs": "http://www.w3.org/2001/XMLSchema",
    "tns": NAMESPACE,
}
_WSDL, _SOAP, _SOAP12, _XS = (
    ElementMaker(namespace=_NAMES[prefix], nsmap=_NAMES) for prefix in ("wsdl", "soap", "soap12", "xs")
)
_PORTS = {"Soap11": _SOAP, "Soap12": _SOAP12}


def describe(service: str, address: str) -> bytes:
    methods = SERVICES[service]
    ports = (
        _WSDL.port(soap.address(location=address), name=service + port, binding=f"tns:{service}{port}")
        for port, soap in _PORTS.items()
    )
    definitions = _WSDL.definitions(
        _WSDL.types(_schema(methods)),
        *(_message(method.name + suffix) for method in methods for suffix in ("", "Response")),
        _WSDL.portType(*map(_operation, methods), name=f"{service}PortType"),
        *(_binding(service, port, methods) for port in _PORTS),
        _WSDL.service(*ports, name=service),
        name=service,
        targetNamespace=NAMESPACE,
    )
    return etree.tostring(definitions, xml_declaration=True, encoding="utf-8", pretty_print=True)


def _schema(methods: tuple[Method, ...]) -> Element:
    wrappers = [(m.name, m.arguments) for m in methods] + [
        (f"{m.name}Response", (m.result,)) for m in methods
    ]
    return _XS.schema(
        *(
            _XS.complexType(_sequence(RECORDS[name]), name=name)
            for name in _records(m.result for m in methods)
        ),
        *(_XS.element(_XS.complexType(_sequence(fields)), name=name) for name, fields in wrappers),
        targetNamespace=NAMESPACE,
        elementFormDefault="qualified",
    )


def _records(fields: Iterable[Field]) -> list[str]:
    direct = [field.type for field in fields if field.type in RECORDS]
    return sorted({*direct, *(inner for name in direct for inner in _records(RECORDS[name]))})


def _sequence(fields: Iterable[Field]) -> Element:
    return _XS.sequence(
        *(
            _XS.element(
                name=field.name,
                type=f"{'tns' if field.type in RECORDS else 'xs'}:{field.type}",
                minOccurs="1" if field.type in ("int", "boolean") else "0",
                maxOccurs="unbounded" if field.many else "1",
            )
            for field in fields
        )
    )


def _message(name: str) -> Element:
    return _WSDL.message(_WSDL.part(name="parameters", element=f"tns:{name}"), name=name)


def _operation(method: Method) -> Element:
    return _WSDL.operation(
        _WSDL.documentation(method.summary),
        _WSDL.input(message=f"tns:{method.name}"),
        _WSDL.output(message=f"tns:{method.name}Response"),
        name=method.name,
    )


def _binding(service: str, port: str, methods: tuple[Method, ...]) -> Element:
    soap = _PORTS[port]
    operations = (
        _WSDL.operation(
            soap.operation(soapAction=f"{NAMESPACE}:{method.name}"),
            _WSDL.input(soap.body(use="literal")),
            _WSDL.output(soap.body(use="literal")),
            name=method.name,
        )
        for method in methods
    )
    return _WSDL.binding(
        soap.binding(style="document", transport="http://schemas.xmlsoap.org/soap/http"),
        *operations,
        name=service + port,
        type=f"tns:{service}PortType",
    )
