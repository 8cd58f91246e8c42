"""Run by QGIS's own Python: opens a result and its project, and prints what QGIS made of them as JSON."""

import json
import os
import sys
from collections import Counter
from pathlib import Path


def describe(layer):
    from qgis.core import QgsExpressionContextUtils, QgsRenderContext

    renderer, context = layer.renderer(), QgsRenderContext()
    context.expressionContext().appendScopes(QgsExpressionContextUtils.globalProjectLayerScopes(layer))
    renderer.startRender(context, layer.fields())
    colours = Counter(
        " ".join(symbol.color().name() for symbol in renderer.originalSymbolsForFeature(feature, context))
        for feature in layer.getFeatures()
        if context.expressionContext().setFeature(feature) is None
    )
    renderer.stopRender(context)
    aliases = {name: alias for name, alias in layer.attributeAliases().items() if alias}
    return {
        "valid": layer.isValid(),
        "crs": layer.crs().authid(),
        "colours": colours,
        "aliases": aliases,
        "opacity": layer.opacity(),
    }


def main(result):
    from qgis.core import QgsApplication, QgsMapRendererSequentialJob, QgsMapSettings, QgsProject, QgsVectorLayer
    from qgis.PyQt.QtCore import QSize

    app, log = QgsApplication([], False), []
    app.initQgis()
    app.messageLog().messageReceived.connect(lambda text, tag, level: log.append(text) if level in (1, 2) else None)
    layers = {name: QgsVectorLayer(f"{result}|layername={name}", name, "ogr") for name in sys.argv[2:]}
    found = {"layers": {name: describe(layer) for name, layer in layers.items()}}
    project = QgsProject.instance()
    found["opened"], tree = project.read(str(result.with_suffix(".qgs"))), project.layerTreeRoot()
    found["project"] = {layer.name(): describe(layer) for layer in tree.layerOrder()}
    view = QgsMapSettings()
    view.setLayers(tree.checkedLayers())
    view.setDestinationCrs(project.crs())
    view.setOutputSize(QSize(1300, 1000))
    view.setExtent(view.layerExtentToOutputExtent(layers["buildings"], layers["buildings"].extent()))
    job = QgsMapRendererSequentialJob(view)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(str(result.with_suffix(".png")))
    layers["buildings"].saveStyleToDatabase("mine", "", True, "")
    project.write()
    print(json.dumps(found | {"log": log + [error.message for error in job.errors()]}), flush=True)
    # QGIS can crash as Python takes its objects apart.
    os._exit(0)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
